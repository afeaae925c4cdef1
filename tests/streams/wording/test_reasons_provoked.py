"""Real reasons, from bad events, deals, mandates and files, have no English left in them."""

import io
import json
import re
from random import Random

import msgspec

from processors import pretrade
from processors.engine import Engine
from processors.errors import Rejected
from processors.events import decode
from streams.readers import grid, read_files
from streams.wording.reasons import in_language
from streams.wording.reasons.matching import LEAD_IN
from tests.fuzz.test_fuzz import LINES, SCENE, mangled_bytes, mangled_event
from tests.fuzz.test_readers import FILES, OPTIONS, mangled_rows
from tests.processors.desk import bundled

# The user's own words, what is to be typed, and lists of the values that may be.
_MAY_BE_ENGLISH = re.compile(r"“.*?”|`.*?`|(可选值|现有|之一|一项|以下列未读取)：[^；]*")
_ENGLISH = re.compile(r"\b[A-Za-z][a-z]+,? [a-z]{2,}\b|--[a-z]")


def assert_chinese(reasons, at_least):
    assert len({re.sub(r"'.*'|\d+", "", reason) for reason in reasons}) >= at_least
    pairs = [(reason, in_language(reason, "zh")) for reason in sorted(reasons)]
    left = [f"{en}\n    {zh}" for en, zh in pairs if LEAD_IN in zh or _ENGLISH.search(_MAY_BE_ENGLISH.sub("_", zh))]
    assert not left, "\n".join(left[:20])


def scene():
    engine = Engine(bundled())
    for line in SCENE:
        engine.apply(decode(line))
    return engine


def rejections(lines):
    engine = scene()
    for line in lines:
        try:
            engine.apply(decode(line))
        except Rejected as rejection:
            yield str(rejection)


def test_events():
    random = Random(1)
    lines = [mangled_event(random.choice(LINES), random) for _ in range(700)]
    lines += [mangled_bytes(random.choice(LINES), random) for _ in range(300)]
    lines += [
        b"[]",
        b"{}",
        b'{"a":1,}',
        b"[1,]",
        b"{1:2}",
        b'"\\q"',
        b'"\\ud800x"',
        b"{} x",
        b"-",
        b'"\xff"',
        b"[" * 9999,
    ]
    assert_chinese(set(rejections(lines)), at_least=100)


def test_mandates():
    random, mandate = Random(1), LINES[-1]
    assert json.loads(mandate)["type"] == "mandate"
    assert_chinese(set(rejections(mangled_event(mandate, random) for _ in range(60))), at_least=12)


def test_checks():
    random, engine, reasons = Random(1), scene(), set()
    deals = [line for line in LINES if json.loads(line)["type"] in ("trade", "repo", "deposit", "bid", "convert")]
    for _ in range(60):
        try:
            basket = [
                msgspec.json.decode(mangled_event(random.choice(deals), random)) for _ in range(random.randint(1, 2))
            ]
            reasons.update(pretrade.check(engine, basket)["reasons"])
        except Rejected as rejection:
            reasons.add(str(rejection))
        except (msgspec.DecodeError, UnicodeError):
            continue
    assert_chinese(reasons, at_least=20)


def test_files(tmp_path):
    """Workbooks are left out, as each takes a process to read."""
    random, path, reasons = Random(1), tmp_path / "file", set()
    texts = [data for data in FILES if not data.startswith((b"PK", b"\xd0\xcf"))]
    tables = [
        [row for _, row in sheet.rows()] for data in texts for sheet in grid.read_sheets(io.BytesIO(data), "file")
    ]
    damaged = [mangled_bytes(random.choice(texts), random) for _ in range(50)]
    for data in [*texts, *damaged, *(mangled_rows(tables, random) for _ in range(300)), b"", b"PK\3\4", b"[{}"]:
        path.write_bytes(data)
        reasons.update(record.problem or record.notice for record in read_files([str(path)], random.choice(OPTIONS)))
    assert_chinese(reasons - {None}, at_least=60)
