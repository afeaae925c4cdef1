"""A fund's payment instructions, from their arrival until they are paid, revoked or forgotten."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Literal

from processors import events
from processors.books.history import horizon_of
from processors.duties import bank
from processors.duties.agenda import Agenda
from processors.duties.records import Clock, DutyRecords, Ending, Reason, Source, Standing, Vetted, is_voided
from processors.duties.vetting import Case, DealVerdict, verdict_of, vet
from processors.errors import Rejected, quoted
from processors.mandate.model import InstructionTest
from processors.market.market import Market
from processors.values.calendar import start_of
from processors.values.money import decimal_text, hundredths
from processors.values.names import folded

CLEARED = ("execute", "best_effort")
_STATUSES: dict[str, Literal["warning", "unknown", "breach"]] = {
    "refuse": "breach", "hold": "warning", "best_effort": "warning", "unknown": "unknown",
}  # fmt: skip
_MISSING = {"no_authority": "an authority", "no_balance": "a bank balance", "limit_unknown": "a verdict on its deal"}
# Among the early endings, the payments that name an instruction that has not come.
_UNCLAIMED = ""


class Instructions:
    def __init__(self, records: DutyRecords, agenda: Agenda, market: Market) -> None:
        self._records, self._agenda, self._market = records, agenda, market
        self.tests: Mapping[str, InstructionTest] = {}

    def adopt(self, tests: Mapping[str, InstructionTest]) -> None:
        """With no tests, instructions are not judged."""
        self.tests = tests
        self._keep(self._records.instructions if tests else [])

    def free_cash(self) -> int | None:
        return None if self._at_bank is None else self._at_bank - sum(self._promised.values())

    def to_be_paid(self) -> Iterator[tuple[date, int]]:
        """What is unpaid of each that is cleared, with its date."""
        for vetted in self._records.instructions:
            if unpaid := self._promised.get(id(vetted)):
                yield vetted.event.pay_date or vetted.event.ts.date(), unpaid

    def named(self, name: str, amount: int | None = None) -> Vetted | None:
        """An id may have come on several days. It means the likeliest to be paid this amount, or else the latest."""

        def likelihood(vetted: Vetted) -> tuple[bool, bool]:
            return self._promised[id(vetted)] == amount, (vetted.event.pay_date or date.min) <= self._market.today

        alike = self._by_name.get(name, [])
        to_pay = [it for it in alike if id(it) in self._promised]
        return max(to_pay, key=likelihood) if to_pay else alike[-1] if alike else None

    def current(self) -> list[Vetted]:
        """Those that need attention or payment, and those that today has changed."""
        return [it for it in self._records.instructions if it.changed_on == self._market.today or self._is_open(it)]

    def reasons_against(self, event: events.Instruction, deal: DealVerdict | None) -> list[Reason]:
        """Changes nothing."""
        return vet(self._case(event, event.ts, None)._replace(deal=deal), self.tests)

    def receive(self, event: events.Instruction, deal: DealVerdict | None, is_revoked: bool) -> None:
        vetted = Vetted(event, event.id, event.ts, self._market.today)
        if holder := next((it for it in self._by_name.get(event.id, ()) if it.group == event.id), None):
            # The id has come on another day too. The name stays with that one only while it is in use.
            other = vetted if self._is_open(holder) else holder
            other.group = f"{event.id}@{other.event.ts.date()}"
            self._by_name.setdefault(holder.group, [holder])
        vetted.reasons = [] if is_revoked else self.reasons_against(event, deal)
        vetted.verdict = "revoked" if is_revoked else verdict_of(vetted.reasons, self.tests)
        vetted.payments = self._records.early_endings.get(_UNCLAIMED, {}).pop(event.id, [])
        self._records.instructions.append(vetted)
        self._index(vetted)
        self._show(vetted)

    def pay(self, name: str, payment: events.Payment) -> Standing | None:
        """Returns what is wrong with the payment."""
        amount = hundredths(payment.amount)
        vetted = self.named(name, amount)
        ending = Ending(payment.ts.date(), Source.of(payment), amount)
        if payment.direction == "out" and vetted:
            vetted.payments.append(ending)
            self._note_change(vetted)
        elif payment.direction == "out":
            self._records.early_endings.setdefault(_UNCLAIMED, {}).setdefault(name, []).append(ending)
        if vetted is None or vetted.verdict not in CLEARED:
            return Standing(numerator=amount, expected=decimal_text(0), found=decimal_text(amount))
        return overpaid(paid(vetted), amount_of(vetted)) if payment.direction == "out" else None

    def check_cancel(self, cancel: events.Cancel) -> bool:
        """True if it names one that is kept. Raises Rejected if that has been paid."""
        named = [it for it in self._by_name.get(cancel.ref, ()) if is_voided(Source.of(it.event), cancel)]
        for vetted in named:
            payments = [it for it in vetted.payments if not is_voided(it.source, cancel)]
            if payments and vetted.verdict != "revoked":
                raise Rejected(f"instruction {quoted(cancel.ref)} cannot be revoked: some of it has been paid")
        return bool(named)

    def void(self, cancel: events.Cancel) -> None:
        for vetted in self._records.instructions:
            payments = [it for it in vetted.payments if not is_voided(it.source, cancel)]
            is_revoked = vetted.event.id == cancel.ref and is_voided(Source.of(vetted.event), cancel)
            if is_revoked:
                vetted.verdict, vetted.reasons = "revoked", []
            if is_revoked or len(payments) < len(vetted.payments):
                vetted.payments = payments
                self._note_change(vetted)

    def test_again(self, ts: datetime) -> None:
        """After the cash or the other instructions may have changed."""
        self._at_bank = bank.cash(self._records.bank)
        for vetted in sorted(self._waiting.values(), key=lambda it: it.event.ts):
            vetted.tested_at = max(ts, vetted.tested_at, start_of(self._market.today))
            reasons = vet(self._case(vetted.event, vetted.tested_at, vetted), self.tests, vetted.reasons)
            if [it.reason for it in reasons] != [it.reason for it in vetted.reasons]:
                vetted.reasons, vetted.verdict = reasons, verdict_of(reasons, self.tests)
                self._note_change(vetted)

    def forget_before(self, horizon: date) -> None:
        def is_kept(vetted: Vetted) -> bool:
            to_pay = vetted.verdict not in ("refuse", "revoked") and not _is_paid(vetted)
            awaited = to_pay and (vetted.verdict == "execute" or (vetted.event.pay_date or date.min) >= horizon)
            return awaited or vetted.changed_on >= horizon

        self._keep(list(filter(is_kept, self._records.instructions)))

    def _keep(self, kept: list[Vetted]) -> None:
        self._records.instructions, self._at_bank = kept, bank.cash(self._records.bank)
        self._by_name: dict[str, list[Vetted]] = {}
        self._alike: dict[object, list[Vetted]] = {}
        # By each record's identity: those to test again, and what is unpaid of those that are cleared.
        self._waiting: dict[int, Vetted] = {}
        self._promised: dict[int, int] = {}
        for vetted in kept:
            self._index(vetted)

    def _index(self, vetted: Vetted) -> None:
        for name in {vetted.event.id, vetted.group}:
            self._by_name.setdefault(name, []).append(vetted)
        if key := _essentials(vetted.event):
            self._alike.setdefault(key, []).append(vetted)
        self._file(vetted)

    def _file(self, vetted: Vetted) -> None:
        key, is_unpaid = id(vetted), not _is_paid(vetted)
        if is_unpaid and vetted.verdict in ("hold", "unknown"):
            self._waiting[key] = vetted
        else:
            self._waiting.pop(key, None)
        if is_unpaid and vetted.verdict in CLEARED:
            self._promised[key] = (amount_of(vetted) or 0) - paid(vetted)
        else:
            self._promised.pop(key, None)

    def _note_change(self, vetted: Vetted) -> None:
        vetted.changed_on = self._market.today
        self._file(vetted)
        self._show(vetted)

    def _show(self, vetted: Vetted) -> None:
        agenda, event, source = self._agenda, vetted.event, Source.of(vetted.event)
        for duty in agenda.testing("instruction"):
            row = None
            if self._has_row(vetted):
                row = Standing(_STATUSES[vetted.verdict], amount_of(vetted), reasons=vetted.reasons, source=source)
                if vetted.verdict == "unknown":
                    row.missing = tuple(_MISSING[it.reason] for it in vetted.reasons if it.reason in _MISSING)
                    row.missing = row.missing or ("a decision",)
            agenda.put(duty, vetted.group, row)
        for duty in agenda.starting_on("instruction"):
            known = agenda.clocks(duty).get(vetted.group)
            if known and (known.source != source or vetted.verdict != "execute"):
                known.endings = []
                agenda.stop(duty, vetted.group)
            if vetted.verdict == "execute":
                facts: dict[str, str] = {"kind": event.kind or "ordinary"}
                clock = Clock(event.pay_date or source.day, self._market.today, source, facts, event.pay_time)
                clock = agenda.start(duty, vetted.group, clock)
                clock.amount, clock.endings = amount_of(vetted), list(vetted.payments)

    def _has_row(self, vetted: Vetted) -> bool:
        is_recent = vetted.event.ts.date() >= horizon_of(self._market.today, self._market.calendar)
        return vetted.verdict in _STATUSES and is_recent and not _is_paid(vetted)

    def _is_open(self, vetted: Vetted) -> bool:
        return id(vetted) in self._promised or id(vetted) in self._waiting or self._has_row(vetted)

    def _case(self, event: events.Instruction, ts: datetime, own: Vetted | None) -> Case:
        repeats = None
        for earlier in self._alike.get(_essentials(event), ()):
            if earlier is own:
                break
            if earlier.verdict not in ("refuse", "revoked"):
                repeats = earlier.group
                break
        today, calendar = max(self._market.today, ts.date()), self._market.calendar
        return Case(event, ts, today, calendar, self._records.authorities, self.free_cash(), repeats)


def amount_of(vetted: Vetted) -> int | None:
    return hundredths(vetted.event.amount) if vetted.event.amount else None


def paid(vetted: Vetted) -> int:
    return sum(payment.amount for payment in vetted.payments)


def overpaid(total: int, owed: int | None) -> Standing | None:
    if owed is None or total <= owed:
        return None
    return Standing(numerator=total - owed, expected=decimal_text(owed), found=decimal_text(total))


def _is_paid(vetted: Vetted) -> bool:
    return paid(vetted) >= (amount_of(vetted) or 1)


def _essentials(event: events.Instruction) -> object:
    """What two instructions share if one repeats the other. None if it lacks any of that."""
    key = event.amount and hundredths(event.amount), folded(event.purpose or ""), folded(event.payee_account or "")
    return (*key, event.pay_date) if all(key) and event.pay_date else None
