"""A waiver or a change of mandate as people read it, and what a second person decides about it."""

import hashlib
from collections.abc import Collection, Iterator
from datetime import datetime
from typing import Any, Literal, get_args

import msgspec

from processors.admission import Directory
from processors.events import Decision, Family, MandateChange, Waiver, families_in
from processors.mandate import Limit, Mandate, mandate_from
from processors.mandate.model import Duty, InstructionTest, Timing, Timings
from processors.mandate.wording import bound_text, level_text
from processors.values.names import name_key
from processors.values.spelling import hour_text

Json = dict[str, Any]


class Verdict(msgspec.Struct, tag_field="type", tag="approval"):
    """It is no event: only the API can hand one to the sequencer, so nothing sent to a topic can approve a change."""

    ts: datetime
    change: str
    decision: Literal["approve", "decline"]
    by: str
    reason: str | None = None

    def is_own_approval(self, author: str | None) -> bool:
        return self.decision == "approve" and author is not None and name_key(author) == name_key(self.by)


def change_id(event: Decision) -> str:
    return hashlib.blake2b(msgspec.json.encode(event), digest_size=12).hexdigest()


def describe_change(event: Decision, directory: Directory) -> Json:
    """Before it is applied."""
    fields = msgspec.json.decode(msgspec.json.encode(event))
    fund, differences = fields.get("fund"), []
    mandate = fields.get("mandate") or (directory.mandate_of(fund).id if fund in directory.managers else None)
    if isinstance(event, MandateChange):
        new = mandate_from(fields.pop("definition"))
        mandate, old = new.id, directory.mandates.get(new.id)
        differences = _differences(old, new, get_args(Family), get_args(Family)) if old else []
    elif fund in directory.managers:
        had = directory.families_of(fund)
        has = families_in(fields["duties"]) if "duties" in fields else had
        differences = _differences(directory.mandate_of(fund), directory.mandate(mandate or ""), had, has)
    waived = _rows(directory.mandate_of(event.fund)).get(event.limit) if isinstance(event, Waiver) else None
    return {
        "id": change_id(event),
        "type": event.type,
        "fund": fund,
        "manager": directory.managers.get(fund) or fields.get("manager"),
        "mandate": mandate,
        "title": waived and _row(waived).title._asdict(),
        "by": event.by,
        "reason": event.reason,
        "event": fields,
        "differences": differences,
    }


def describe_mandate(mandate: Mandate) -> Json:
    return {
        "id": mandate.id,
        "name": mandate.name._asdict(),
        "definition": mandate.definition,
        "limits": list(map(_limit, mandate.limits.values())),
        "duties": list(map(_duty, mandate.duties.values())),
        "instruction_tests": [_test(*item) for item in mandate.instruction_tests.items()],
    }


def _limit(it: Limit) -> Json:
    return (
        {"limit": it.id, "title": it.title._asdict(), "note": it.note and it.note._asdict(), "bound": _bound(it)}
        | {"clause": it.clause, "category": it.category, "house": it.house}
        | {"cure": it.cure.span and it.cure.span._asdict()}
    )


def _duty(it: Duty) -> Json:
    return _limit(it.row) | {
        "family": it.family,
        "starts": sorted(it.starts),
        "after": sorted(it.after),
        "ended_by": it.ending,
        "timings": _timings(it.timings),
        "notice": it.notice and it.notice._asdict(),
        "min": None if it.least is None else f"{it.least:f}",
        "max": None if it.most is None else f"{it.most:f}",
        "levels": {name: level_text(least) for name, least in it.levels},
    }


def _test(reason: str, it: InstructionTest) -> Json:
    heading = {"reason": reason, "title": it.title._asdict(), "clause": it.timings.usual.clause, "house": it.house}
    return heading | {"verdict": it.verdict, "needs": it.needs, "timings": _timings(it.timings)}


def _timings(timings: Timings) -> list[Json]:
    """The usual one first, and then the cases."""

    def described(it: Timing) -> Json:
        notice = it.notice and {"minutes": int(it.notice.length.total_seconds()) // 60, "working": it.notice.working}
        hour = None if it.by is None else hour_text(it.by)
        return {"clause": it.clause, "due": [span._asdict() for span in it.due], "by": hour, "notice": notice}

    cases = (((), timings.usual), *timings.cases)
    return [{"when": {fact: sorted(answers) for fact, answers in when}} | described(it) for when, it in cases]


def _differences(old: Mandate, new: Mandate, had: Collection[str], has: Collection[str]) -> list[Json]:
    """`had` and `has` are the families of duties that count under each."""
    found: list[Json] = []
    earlier, later = _rows(old, had), _rows(new, has)
    for name in earlier | later:
        before, after = earlier.get(name), later.get(name)
        if before != after and (either := after or before):
            change = "changed" if before and after else "added" if after else "removed"
            bounds = {"before": before and _bound(_row(before)), "after": after and _bound(_row(after))}
            section = "duties" if isinstance(either, Duty) else "limits"
            written = [it.definition.get(section, {}).get(name) for it in (old, new)]
            terms = list(_terms("", *written)) if before and after else []
            title = _row(either).title._asdict()
            found.append({"limit": name, "title": title, "change": change, "terms": terms} | bounds)
    listed = ("limits", "duties") if "instructions" in {*had} & {*has} else ("limits", "duties", "instructions")
    if terms := list(_terms("", *(it.definition | dict.fromkeys(listed) for it in (old, new)))):
        found.append({"limit": None, "title": None, "change": "changed", "terms": terms, "before": None, "after": None})
    return found


def _rows(mandate: Mandate, families: Collection[str] = get_args(Family)) -> dict[str, Limit | Duty]:
    return {**mandate.limits, **mandate.duties_in(families)}


def _row(it: Limit | Duty) -> Limit:
    return it.row if isinstance(it, Duty) else it


def _terms(key: str, before: Any, after: Any) -> Iterator[Json]:
    """Each key of a mandate's file that differs, so that nobody approves what they cannot see."""
    if isinstance(before, dict) and isinstance(after, dict):
        for name in before | after:
            yield from _terms(f"{key}.{name}".lstrip("."), before.get(name), after.get(name))
    elif before != after:
        yield {"key": key, "before": before, "after": after}


def _bound(limit: Limit) -> str | None:
    return bound_text(limit.bounds, limit.is_ratio) if limit.bounds else None
