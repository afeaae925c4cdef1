"""A fund's rows of duty. Everything that is due by a time is a clock here, whatever starts it and whatever ends it."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime, time

from processors import events
from processors.books.ledger import Ledger
from processors.duties.periods import count_on, period_of
from processors.duties.records import Clock, Due, DutyRecords, Ending, Key, Source, Standing, is_voided
from processors.mandate.model import Duty
from processors.values.calendar import DAY, FOREVER, SHANGHAI, end_of
from processors.values.spelling import hour_text

# What was paid is remembered beyond the horizon, so that paying it again shows. So are the steps of a month or a longer
# period, which may come weeks apart and in any order.
_LONG_KEPT = 93 * DAY
_EARLY_KEPT = 400 * DAY


class Agenda:
    def __init__(self, ledger: Ledger, records: DutyRecords) -> None:
        self._ledger, self._records = ledger, records
        self.duties: Mapping[str, Duty] = {}
        # The rows that may have changed since they were last judged.
        self.touched: set[Key] = set()
        # No open clock goes late before this.
        self.next_hour = FOREVER

    def adopt(self, duties: Mapping[str, Duty]) -> None:
        """The rows of any other duty go."""
        self.duties, records = duties, self._records
        clocks = {name for name, duty in duties.items() if duty.is_clock}
        records.clocks = {name: some for name, some in records.clocks.items() if name in clocks}
        records.checks = {name: some for name, some in records.checks.items() if name in duties.keys() - clocks}
        self.touch_all()

    def touch_all(self) -> None:
        self.touched = {key for key in self.touched if key[0] in self.duties}
        self.touched.update((name, group) for name in self.duties for group in self.groups(name))

    def take_touched(self) -> set[Key]:
        taken, self.touched = self.touched, set()
        return taken

    def starting_on(self, start: str) -> list[Duty]:
        return [duty for duty in self.duties.values() if start in duty.starts]

    def testing(self, test: str) -> list[Duty]:
        return [duty for duty in self.duties.values() if duty.test == test]

    def clocks(self, duty: Duty) -> Mapping[str, Clock]:
        return self._records.clocks.get(duty.id, {})

    def checks(self, duty: Duty) -> Mapping[str, Standing]:
        return self._records.checks.get(duty.id, {})

    def groups(self, name: str) -> list[str]:
        return [*self._records.clocks.get(name, ()), *self._records.checks.get(name, ())]

    def standing(self, duty: Duty, group: str) -> Standing | None:
        clock = self.clocks(duty).get(group)
        if clock is None or not clock.is_open:
            return self.checks(duty).get(group)
        due_at, clause, counts_days = self._timing(duty, group, clock)
        hour = None if due_at.time() == time.max else hour_text(due_at.time())
        provisional = counts_days and not self._ledger.market.calendar.knows(due_at.date())
        return Standing(
            "breach" if clock.missed == due_at else "ok",
            clock.paid if duty.paid else None,
            clock.amount,
            clause=clause,
            due=Due(clock.since, due_at.date(), hour, provisional),
        )

    def deadline(self, duty: Duty, group: str) -> date:
        return self._timing(duty, group, self.clocks(duty)[group])[0].date()

    def name_for(self, duty: Duty, source: Source) -> str:
        """An id may come again on another day. It takes the name over unless that is still in use."""
        if self.standing(duty, source.id):
            return f"{source.id}@{source.day}"
        self._records.clocks.get(duty.id, {}).pop(source.id, None)
        return source.id

    def start(self, duty: Duty, group: str, clock: Clock) -> Clock:
        """Returns the clock of that group, which is this one unless it has started already."""
        clocks = self._records.clocks.setdefault(duty.id, {})
        if group not in clocks:
            clocks[group] = clock
            clock.endings += self._records.early_endings.get(duty.id, {}).pop(group, [])
        self.touched.add((duty.id, group))
        return clocks[group]

    def stop(self, duty: Duty, group: str) -> None:
        """As if it had never started."""
        if (clock := self._records.clocks.get(duty.id, {}).pop(group, None)) and clock.endings:
            self._records.early_endings.setdefault(duty.id, {})[group] = clock.endings
        self.touched.add((duty.id, group))

    def end(self, duty: Duty, group: str, ending: Ending) -> Clock | None:
        """Returns the clock that it goes towards, if that has started."""
        clocks = self.clocks(duty)
        if group in clocks and not clocks[group].is_open:
            namesakes = (name for name, it in clocks.items() if it.source and it.source.id == group and it.is_open)
            group = next(namesakes, group)
        if group in clocks:
            clocks[group].endings.append(ending)
            self.touched.add((duty.id, group))
        else:
            self._records.early_endings.setdefault(duty.id, {}).setdefault(group, []).append(ending)
        return clocks.get(group)

    def endings(self, name: str, group: str) -> list[Ending]:
        clock = self._records.clocks.get(name, {}).get(group)
        return clock.endings if clock else self._records.early_endings.get(name, {}).get(group, [])

    def put(self, duty: Duty, group: str, standing: Standing | None) -> None:
        rows = self._records.checks.setdefault(duty.id, {})
        if rows.get(group) != standing:
            self.touched.add((duty.id, group))
        if standing:
            rows[group] = standing
        else:
            rows.pop(group, None)

    def put_all(self, duty: Duty, rows: Mapping[str, Standing]) -> None:
        for group in [*self.checks(duty), *rows]:
            self.put(duty, group, rows.get(group))

    def note_offence(self, duty: Duty, event: events.Identified, standing: Standing) -> None:
        standing.source = Source.of(event)
        self.put(duty, self.name_for(duty, standing.source), standing)

    def withdraw(self, duty: Duty, source: Source) -> None:
        for group in [group for group, clock in self.clocks(duty).items() if clock.source == source]:
            self.stop(duty, group)
        for group in [group for group, row in self.checks(duty).items() if row.source == source]:
            self.put(duty, group, None)

    def sources(self) -> Iterator[Source | None]:
        return (clock.source for _, _, clock in self._all_clocks() if clock.is_open)

    def void(self, cancel: events.Cancel) -> None:
        for duty, group, clock in self._all_clocks():
            if _drop_voided(clock.endings, cancel):
                self.touched.add((duty.id, group))
            if is_voided(clock.source, cancel):
                self.stop(duty, group)
        for some in self._records.early_endings.values():
            for endings in some.values():
                _drop_voided(endings, cancel)
        for duty, group, row in self._all_checks():
            if is_voided(row.source, cancel):
                self.put(duty, group, None)

    def keep_time(self, now: datetime) -> None:
        """After any change: a clock that has just started, or is open again, may be late already."""
        for name, group in self.touched:
            if (clock := self._records.clocks.get(name, {}).get(group)) and clock.is_open:
                due_at = self._timing(self.duties[name], group, clock)[0]
                if due_at < now:
                    clock.missed = due_at
                elif clock.missed != due_at:
                    self.next_hour = min(self.next_hour, due_at)

    def waiting(self) -> Iterator[tuple[datetime, Key]]:
        """The clocks that are open and not late, each with the last moment that is in time."""
        for duty, group, clock in self._all_clocks():
            if clock.is_open and (due_at := self._timing(duty, group, clock)[0]) != clock.missed:
                yield due_at, (duty.id, group)

    def miss(self, due_at: datetime, keys: Collection[Key]) -> None:
        for name, group in keys:
            self._records.clocks[name][group].missed = due_at
        self.touched.update(keys)

    def close(self, today: date) -> None:
        """What has an hour is not late before it. What is done is marked too, in case its ending is cancelled."""
        for duty, group, clock in self._all_clocks():
            if (due_at := self._timing(duty, group, clock)[0]) == end_of(today):
                self.miss(due_at, [(duty.id, group)])

    def forget_before(self, horizon: date) -> None:
        for duty, group, clock in self._all_clocks():
            last = max([clock.start, clock.since, *(ending.day for ending in clock.endings)])
            is_kept_long = (duty.paid and "instruction" not in duty.starts) or _is_long_period(group)
            if not clock.is_open and last < (horizon - _LONG_KEPT if is_kept_long else horizon):
                del self._records.clocks[duty.id][group]
        for some in self._records.early_endings.values():
            for group, endings in list(some.items()):
                came = max((ending.day for ending in endings), default=date.min)
                period = period_of(group)
                last = max(came, min(period[1], came + _EARLY_KEPT) if period else came)
                if last < (horizon - _LONG_KEPT if _is_long_period(group) else horizon):
                    del some[group]
        for duty, group, row in self._all_checks():
            if row.source and row.source.day < horizon:
                self.put(duty, group, None)

    def _timing(self, duty: Duty, group: str, clock: Clock) -> tuple[datetime, str, bool]:
        """The last moment in time, its clause, and whether holidays can move it. Worked out each time, as they do."""
        timing = duty.timings.usual
        if duty.timings.cases:
            period = None if clock.source and clock.source.id == group else period_of(group)
            tiered = str(self._ledger.registers.tiered_reserve).lower()
            timing = duty.timings.pick({"period": period and period[0], "tiered_reserve": tiered, **clock.facts})
        deadline = count_on(clock.start, timing.due, self._ledger.market.calendar)
        hour = time.fromisoformat(clock.hour) if clock.hour else time.max if timing.by is None else timing.by
        counts_days = any(span.length and span.unit in ("trading day", "working day") for span in timing.due)
        return datetime.combine(deadline, hour, SHANGHAI), timing.clause, counts_days

    def _all_clocks(self) -> list[tuple[Duty, str, Clock]]:
        return [(duty, *item) for duty in self.duties.values() for item in self.clocks(duty).items()]

    def _all_checks(self) -> list[tuple[Duty, str, Standing]]:
        return [(duty, *item) for duty in self.duties.values() for item in self.checks(duty).items()]


def _is_long_period(group: str) -> bool:
    """A bare year is left out, since it may as well be a serial number that comes again."""
    period = period_of(group)
    return period is not None and period[0] != "day" and not group.isdigit()


def _drop_voided(endings: list[Ending], cancel: events.Cancel) -> bool:
    count = len(endings)
    endings[:] = [ending for ending in endings if not is_voided(ending.source, cancel)]
    return len(endings) < count
