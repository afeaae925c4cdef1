"""One format's stored bytes, exactly as Kafka and Redis would hold them, and the results that they gave."""

import gzip
import json
from dataclasses import dataclass
from pathlib import Path

import msgspec

FOLDER = Path(__file__).parent
PARTITIONS = 2


@dataclass
class Fixture:
    journal: list[list[bytes]]  # each partition's records
    sequencer: bytes
    monitors: list[bytes]  # each holds the core's checkpoint
    unsent: list[bytes]  # events to continue with
    expected: dict

    def save(self, folder):
        folder.mkdir(exist_ok=True)
        for name, value in vars(self).items():
            (folder / f"{name}.msgpack.gz").write_bytes(gzip.compress(msgspec.msgpack.encode(value), mtime=0))

    @classmethod
    def load(cls, folder):
        files = (folder / f"{name}.msgpack.gz" for name in cls.__dataclass_fields__)
        return cls(*(msgspec.msgpack.decode(gzip.decompress(file.read_bytes())) for file in files))


def figures(funds):
    """What a later version must still find. Wording and new fields are free to change."""
    fields = ("status", "numerator", "denominator", "cause", "since", "deadline")
    return {
        fund["fund"]: {name: fund[name] for name in ("date", "nav", "prior_nav", "total_assets", "cash")}
        | {f"{row['limit']} {row['group']}": [row[name] for name in fields] for row in fund["limits"]}
        for fund in json.loads(msgspec.json.encode(funds))
    }


def results(books, alerts):
    funds = [held.engine.report(fund) for held in books for fund in held.engine.fund_ids()]
    return {"funds": figures(funds), "alerts": sorted(alert["id"] for alert in alerts)}
