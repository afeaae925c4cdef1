"""Narrows what the service or the files gave to the funds and the days that a report is of."""

from collections.abc import Iterable, Mapping, Sequence

from processors.values.calendar import Calendar
from streams.errors import UserError
from streams.report.records import Faults, History
from streams.report.refusals import BadOrder, NothingToReport
from streams.report.selection import Period, Selection
from streams.report.standing import changes_between, concerning, episode_at, retirements
from streams.wording.formatting import Row

_RETIRED: Row = dict.fromkeys(("nav", "total_assets", "cash", "as_of")) | {"limits": [], "retired": True}


def funds_of_day(date: str, listed: Iterable[Row], alerts: Iterable[Row], changes: Iterable[Row]) -> dict[str, Row]:
    """Those listed, and those retired during the day. These have no rows, but their alerts belong in its report."""
    named = _funds_named(retirements(changes), alerts)
    retired: dict[str, Row] = {name: {**fund, **_RETIRED, "date": date} for name, fund in named.items()}
    return retired | {fund["fund"]: fund for fund in listed}


def choose(selection: Selection, funds: Mapping[str, Row]) -> dict[str, Row]:
    return {name: funds[name] for name in selection.of({name: fund["manager"] for name, fund in funds.items()})}


def require_begun(name: str, first: str, business_date: str) -> None:
    if first > business_date:
        raise BadOrder(f"{name} has not begun: the business date is {business_date}")


def require_closes(name: str, closes: Sequence[Row], faults: Faults) -> None:
    if not closes and faults.archive != "live":
        raise UserError(f"the archive is behind the monitor, and has no close in {name} so far; try again later")
    if not closes:
        raise NothingToReport(f"there is no close in {name}, and so nothing to report")


def history(
    source: str,
    period: Period,
    business_date: str,
    selection: Selection,
    *,
    closes: Sequence[Row],
    episodes: Sequence[Row],
    changes: Sequence[Row],
    faults: Faults,
    calendar: Calendar,
) -> History:
    """Takes every fund's records as they are now: the episodes open in the period, and all changes up to its end."""
    first, end = period.first.isoformat(), min(period.last.isoformat(), business_date)
    within = [close for close in closes if close["date"] >= first]
    require_closes(period.name, within, faults)
    changes = changes_between(changes, first, end)
    episodes = [episode_at(it, end) for it in episodes if it["days"][0]["date"] <= end]
    supervised = _funds_named(retirements(changes), episodes, within)
    described = _funds_named(closes, supervised.values())
    funds = choose(selection, {name: described[name] for name in supervised})
    mandates = (close["mandate"] for close in closes if close["fund"] in funds)
    changes = concerning(changes, funds, mandates)
    faults.leave_out(supervised.keys() - funds.keys())
    return History(source, period, business_date, funds, closes, episodes, changes, faults, calendar)


def _funds_named(*records: Iterable[Row]) -> dict[str, Row]:
    """Every fund in these changes, alerts, episodes and closes, as the last of them to say describes it."""
    funds: dict[str, Row] = {}
    for record in (record for some in records for record in some):
        said = {name: record.get(name) for name in ("fund", "manager", "custodian", "mandate")}
        said["name"] = record.get("name") or record.get("fund_name")
        known = funds.get(record["fund"], {})
        funds[record["fund"]] = {name: value or known.get(name) for name, value in said.items()}
    return funds
