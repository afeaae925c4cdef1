"""Holds the latest closing balances against the book as it stood at their time."""

from collections import Counter
from collections.abc import Iterator

from processors import events
from processors.books import looking_back
from processors.books.ledger import Ledger
from processors.duties.agenda import Agenda
from processors.duties.records import DutyRecords, Source, Standing, is_voided
from processors.values.money import decimal_text, hundredths

_TESTS = {"cash": "cash_difference", "positions": "position_difference"}
_NO_BOOK = "a snapshot"


def receive(agenda: Agenda, ledger: Ledger, records: DutyRecords, balance: events.Balance) -> None:
    for part in parts_of(balance):
        if part not in records.compared or balance.ts >= records.compared[part].ts:
            records.compared[part] = balance
            _compare(agenda, ledger, part, balance, only_clears=False)


def void(agenda: Agenda, ledger: Ledger, records: DutyRecords, cancel: events.Cancel) -> None:
    """The closing balance before a cancelled one takes its place."""
    for part, balance in list(records.compared.items()):
        if is_voided(Source.of(balance), cancel):
            del records.compared[part]
            others = [entry.event for entry in ledger.deals.recent("")]
            earlier = [it for it in others if isinstance(it, events.Balance) and part in parts_of(it)]
            if earlier:
                records.compared[part] = earlier[-1]
            _compare(agenda, ledger, part, earlier[-1] if earlier else None, only_clears=False)


def review(agenda: Agenda, ledger: Ledger, records: DutyRecords, cause: events.Event) -> None:
    """After the book has changed. A later snapshot may hold what came after the balance, so it can only put right."""
    for part, balance in records.compared.items():
        if not isinstance(cause, events.Entered) or isinstance(cause, events.Cancel) or cause.ts <= balance.ts:
            _compare(agenda, ledger, part, balance, only_clears=ledger.records.snapshot_at[0] > balance.ts)


def parts_of(balance: events.Balance) -> list[str]:
    return [part for part in _TESTS if balance.closing and getattr(balance, part) is not None]


def _compare(agenda: Agenda, ledger: Ledger, part: str, balance: events.Balance | None, only_clears: bool) -> None:
    for duty in agenda.testing(_TESTS[part]):
        rows, known = dict(_differences(ledger, part, balance)) if balance else {}, agenda.checks(duty)
        if only_clears and not any(row.missing for row in known.values()):
            rows = {group: known[group] for group in rows if group in known}
        agenda.put_all(duty, rows)


def _differences(ledger: Ledger, part: str, balance: events.Balance) -> Iterator[tuple[str, Standing]]:
    if ledger.book is None:
        yield "", Standing("unknown", missing=(_NO_BOOK,))
        return
    if balance.cash is not None and part == "cash":
        ours, theirs = Counter({"": looking_back.cash_at(ledger, balance.ts)}), Counter({"": hundredths(balance.cash)})
    else:
        ours, theirs = looking_back.securities_at(ledger, balance.ts), Counter[str]()
        for line in balance.positions or ():
            listing = ledger.market.listings.get(line.instrument)
            if listing is None or listing.style in (None, "security"):
                theirs[line.instrument] += hundredths(line.quantity)
    for name in ours.keys() | theirs.keys():
        if gap := abs(ours[name] - theirs[name]):
            yield name, Standing(numerator=gap, expected=decimal_text(ours[name]), found=decimal_text(theirs[name]))
