"""What a report is made from: the running service, or an engine that has replayed files."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, urlencode

from processors.engine import Engine
from processors.errors import quoted
from processors.values.names import name_key
from streams.config.settings import Settings
from streams.errors import UserError
from streams.transport import api_client
from streams.wording.formatting import Row


@dataclass(frozen=True)
class Selection:
    managers: Collection[str] = ()
    funds: Collection[str] = ()

    def of(self, manager_by_fund: Mapping[str, str]) -> list[str]:
        """A name that matches nothing is an error, as a report without it would look clean."""
        if not manager_by_fund:
            raise UserError("there are no funds to report on")
        for noun, wanted, known, key in (
            ("manager", self.managers, set(manager_by_fund.values()), name_key),
            ("fund", self.funds, set(manager_by_fund), str),
        ):
            if unknown := [name for name in wanted if key(name) not in map(key, known)]:
                some = ", ".join(sorted(known)[:10]) + ", …" * (len(known) > 10)
                raise UserError(f"no such {noun}: {quoted(unknown[0])}; there are {some}")
        managers = set(map(name_key, self.managers))
        theirs = {fund for fund, manager in manager_by_fund.items() if not managers or name_key(manager) in managers}
        for fund in self.funds:
            if fund not in theirs:
                raise UserError(f"fund {quoted(fund)} belongs to none of the managers given")
        return sorted(set(self.funds) or theirs)


@dataclass(frozen=True)
class Day:
    source: str  # `service` or `files`
    funds: Iterator[Row]  # one at a time, as all their rows together are very large
    alerts_on: Callable[[str], Iterable[Row]]  # of any fund, on a business date
    rejected: int = 0


def from_engine(engine: Engine, alerts: Sequence[Row], rejected: int, selection: Selection) -> Day:
    chosen = selection.of({name: fund.ledger.registers.manager for name, fund in engine.funds.items()})
    return Day("files", map(engine.report, chosen), lambda date: (a for a in alerts if a["date"] == date), rejected)


def from_service(settings: Settings, selection: Selection) -> Day:
    def get(path: str, expected: str) -> dict[str, Any]:
        return api_client.get(settings, f"/api/v1/{path}", expected)

    def alerts_on(date: str) -> Iterator[Row]:
        query = {"date": date}
        while True:
            page = get(f"alerts?{urlencode(query)}", "alerts")
            yield from (alert for alert in page["alerts"] if alert["date"] == date)
            if not page.get("next"):
                return
            query["cursor"] = page["next"]

    listing = get("funds?rows=worst", "funds")
    chosen = selection.of({fund["fund"]: fund["manager"] for fund in listing["funds"]})
    return Day("service", (get(f"funds/{quote(fund, safe='')}", "limits") for fund in chosen), alerts_on)
