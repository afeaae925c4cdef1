"""The core against NautilusTrader's Portfolio, on the same fills and prices. The two take turns on the machine."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from benchmarks.core import decoded, loaded, play, timed
from benchmarks.figures import Figure
from benchmarks.workload import Event, Workload
from processors.engine import Engine
from processors.events import Price, Trade

VERSION = "1.221.0"
_REQUIREMENT = f"nautilus_trader=={VERSION}"
_HERE = Path(__file__).resolve().parent
_ENVIRONMENT = _HERE.parent / "build" / f"nautilus-{VERSION}"
_EVENTS = 100_000
# Reading whole funds takes milliseconds an event.
_FEW_EVENTS = 500
# Nautilus multiplies floats, so a value that ends in half a fen may round either way.
_TOLERANCE_FEN = 1

# For each fund and instrument: quantity and market value, in hundredths.
Books = dict[str, dict[str, tuple[int, int]]]
# The touched instrument with its price passed in, or taken from the Cache; or the whole fund.
Route = Literal["given", "cached", "fund"]


class NotInstalled(Exception):
    pass


class Disagreement(Exception):
    pass


def measure() -> Iterator[Figure]:
    try:
        python = _installed()
    except NotInstalled as error:
        yield Figure(
            "the core against NautilusTrader",
            f"NOT MEASURED: nautilus_trader {VERSION} could not be installed. {error}",
        )
        return
    load = Workload()
    opening, events = list(load.opening()), list(load.singles(_EVENTS))
    core, books = _core(events)
    given, off_given = _nautilus(python, "given", opening, events, books)
    cached, off_cached = _nautilus(python, "cached", opening, events, books)
    few = events[:_FEW_EVENTS]
    eager, few_books = _core(few, reading=True)
    whole, off_whole = _nautilus(python, "fund", opening, few, few_books)
    yield Figure(
        f"agreement with NautilusTrader {VERSION}, {sum(map(len, books.values())):,} positions after each run",
        f"every quantity equal and every value within {_TOLERANCE_FEN} fen; "
        f"at most {max(off_given, off_cached, off_whole):,} values not equal",
    )
    times = min(given, cached, whole) / core
    yield Figure(
        f"the core, judging every limit, against Nautilus reading the touched instrument, {len(events):,} events",
        f"{core * 1e6:.1f} µs an event, {times:.2f}× the speed of Nautilus's quickest route",
        f"net_exposure: {given * 1e6:.1f} µs with the price passed in, {cached * 1e6:.1f} µs with it in the Cache",
        "3× faster",
        times >= 3,
    )
    yield Figure(
        f"against Nautilus reading the whole of each touched fund, {len(few):,} events",
        f"{whole / core:,.0f}× its speed; made to revalue those funds at each event too, "
        f"{eager * 1e6:,.0f} µs and {whole / eager:,.1f}×",
        f"net_exposures: {whole * 1e3:.1f} ms",
    )


def _installed() -> Path:
    """The stamp comes last, so that an install that was cut short starts again."""
    python, stamp = _ENVIRONMENT / "bin" / "python", _ENVIRONMENT / "installed"
    if stamp.exists() and python.exists():
        return python
    print(f"Installing nautilus_trader {VERSION} into {_ENVIRONMENT}...", file=sys.stderr)
    for command in (
        [sys.executable, "-m", "venv", "--clear", _ENVIRONMENT],
        # Without a wheel, pip would start a long build in Rust.
        [python, "-m", "pip", "install", "--disable-pip-version-check", "--only-binary=:all:", _REQUIREMENT],
        [python, "-I", "-c", "import nautilus_trader.portfolio.portfolio"],
    ):
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            said = (done.stderr or done.stdout).strip().splitlines()
            raise NotInstalled(said[-1] if said else f"Exit status {done.returncode}.")
    stamp.touch()
    return python


def _core(events: list[Event], reading: bool = False) -> tuple[float, Books]:
    """Seconds for each event, and the books after the last."""
    engine, some = loaded(Workload()), decoded(events)
    seconds = timed(lambda: [_read(engine, e) for e in some]) / len(some) if reading else play(engine, some)[0]
    books: Books = {}
    for name, fund in engine.funds.items():
        fund.update_sums()
        assert fund.ledger.book is not None
        books[name] = {
            held.listing.id: (held.quantity if held.side == "long" else -held.quantity, held.value)
            for held in fund.ledger.book.holdings.values()
        }
    return seconds, books


def _read(engine: Engine, event: object) -> None:
    """Left alone, the core revalues a fund only when a limit could change status, or when someone reads it."""
    assert isinstance(event, Price | Trade)
    engine.apply(event)
    for name in [event.fund] if isinstance(event, Trade) else engine.market.listing(event.instrument).watchers:
        engine.funds[name].update_sums()


def _nautilus(python: Path, route: Route, opening: list[Event], events: list[Event], ours: Books) -> tuple[float, int]:
    """Seconds for each event, and how many values differ by rounding. There is no time unless the books agree."""
    job = json.dumps({"route": route, "opening": opening, "events": events})
    command = [python, "-I", _HERE / "nautilus_side.py"]
    answer = json.loads(subprocess.run(command, input=job, stdout=subprocess.PIPE, text=True, check=True).stdout)
    return answer["seconds"], _compare(ours, answer["books"])


def _compare(ours: Books, theirs: Books) -> int:
    rounded, wrong = 0, []
    for fund in sorted(ours.keys() | theirs.keys()):
        our_book, their_book = ours.get(fund, {}), theirs.get(fund, {})
        for name in sorted(our_book.keys() | their_book.keys()):
            our, their = our_book.get(name), their_book.get(name)
            if our and their and our[0] == their[0] and abs(our[1] - their[1]) <= _TOLERANCE_FEN:
                rounded += our[1] != their[1]
            else:
                wrong.append(f"{fund} {name}: the core has {our}, Nautilus {their}")
    if wrong:
        raise Disagreement(f"{len(wrong):,} positions differ in quantity or value (hundredths). First, {wrong[0]}")
    return rounded
