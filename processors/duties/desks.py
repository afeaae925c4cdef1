"""The desks of the funds that have opted in, and the time of day by which their clocks go late."""

from collections.abc import Callable, Iterator, Mapping
from datetime import datetime, time

from processors import events
from processors.books.changes import Change
from processors.books.ledger import Ledger
from processors.duties.desk import Desk, TryDeal
from processors.duties.records import DutyRecords, Key
from processors.mandate import Mandate
from processors.values.calendar import FOREVER, NEVER, start_of


class Desks(dict[str, Desk]):
    def __init__(self, ledgers: Mapping[str, Ledger], find_mandate: Callable[[str], Mandate]) -> None:
        super().__init__()
        self._ledgers, self._find_mandate = ledgers, find_mandate
        # The latest time that an event or a tick of the business date has shown.
        self.now = NEVER
        # No clock goes late before this, so nearly every event has only to look at it.
        self.next_hour = FOREVER

    def open(self, fund: str, records: DutyRecords) -> None:
        ledger = self._ledgers[fund]
        self[fund] = desk = Desk(ledger, records, self._find_mandate(ledger.registers.mandate))
        self._keep_time(desk)
        desk.agenda.take_touched()

    def follow(self, change: Change, try_deal: TryDeal) -> None:
        if isinstance(change.event, events.Fund | events.MandateChange):
            for fund in change.funds:
                self._adopt(fund)
        for fund in change.funds if self else ():
            if desk := self.get(fund):
                desk.follow(change, try_deal)
                self._keep_time(desk)

    def pass_hours(self, until: datetime, whole_days: bool = True) -> Iterator[Change]:
        """Each change is timed at the hour itself, so it is the same whichever event shows that the hour has passed."""
        if until <= self.next_hour:
            return
        passed: dict[datetime, dict[str, list[Key]]] = {}
        for fund, desk in self.items():
            if desk.agenda.next_hour < until:
                desk.agenda.next_hour = FOREVER
                for due_at, key in desk.agenda.waiting():
                    if due_at < until and (whole_days or due_at.time() != time.max):
                        passed.setdefault(due_at, {}).setdefault(fund, []).append(key)
                    else:
                        desk.agenda.next_hour = min(desk.agenda.next_hour, due_at)
        self.next_hour = min((desk.agenda.next_hour for desk in self.values()), default=FOREVER)
        for due_at, by_fund in sorted(passed.items()):
            for fund, keys in by_fund.items():
                self[fund].agenda.miss(due_at, keys)
            ts = due_at.replace(microsecond=0)
            yield Change(events.Tick(ts=ts), ts, by_fund)

    def _adopt(self, fund: str) -> None:
        registers = self._ledgers[fund].registers
        if not registers.families:
            self.pop(fund, None)
        elif fund in self:
            self[fund].adopt(self._find_mandate(registers.mandate))
        else:
            self.open(fund, DutyRecords())

    def _keep_time(self, desk: Desk) -> None:
        if desk.agenda.touched:
            desk.agenda.keep_time(max(self.now, start_of(desk.ledger.market.today)))
            self.next_hour = min(self.next_hour, desk.agenda.next_hour)
