"""A waiver or a change of mandate as people read it, and what a second person decides about it."""

import hashlib
from collections.abc import Iterator
from datetime import datetime
from typing import Any, Literal

import msgspec

from processors.admission import Directory
from processors.events import Decision, MandateChange, Waiver
from processors.mandate import Limit, Mandate, parse_mandate
from processors.mandate.wording import bound_text
from processors.values.names import name_key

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
        new = parse_mandate(fields.pop("definition"))
        mandate, old = new.id, directory.mandates.get(new.id)
        differences = _differences(old, new) if old else []
    elif fund in directory.managers:
        differences = _differences(directory.mandate_of(fund), directory.mandate(mandate or ""))
    waived = directory.mandate_of(event.fund).limits.get(event.limit) if isinstance(event, Waiver) else None
    return {
        "id": change_id(event),
        "type": event.type,
        "fund": fund,
        "manager": directory.managers.get(fund) or fields.get("manager"),
        "mandate": mandate,
        "title": waived and waived.title._asdict(),
        "by": event.by,
        "reason": event.reason,
        "event": fields,
        "differences": differences,
    }


def describe_mandate(mandate: Mandate) -> Json:
    limits = [
        {"limit": it.id, "title": it.title._asdict(), "note": it.note and it.note._asdict(), "bound": _bound(it)}
        | {"clause": it.clause, "category": it.category, "house": it.house}
        | {"cure": it.cure.span and it.cure.span._asdict()}
        for it in mandate.limits.values()
    ]
    return {"id": mandate.id, "name": mandate.name._asdict(), "definition": mandate.definition, "limits": limits}


def _differences(old: Mandate, new: Mandate) -> list[Json]:
    found: list[Json] = []
    for name in old.limits | new.limits:
        before, after = old.limits.get(name), new.limits.get(name)
        if before != after and (limit := after or before):
            change = "changed" if before and after else "added" if after else "removed"
            bounds = {"before": before and _bound(before), "after": after and _bound(after)}
            written = [it.definition.get("limits", {}).get(name) for it in (old, new)]
            terms = list(_terms("", *written)) if before and after else []
            found.append({"limit": name, "title": limit.title._asdict(), "change": change, "terms": terms} | bounds)
    if terms := list(_terms("", old.definition | {"limits": None}, new.definition | {"limits": None})):
        found.append({"limit": None, "title": None, "change": "changed", "terms": terms, "before": None, "after": None})
    return found


def _terms(key: str, before: Any, after: Any) -> Iterator[Json]:
    """Each key of a mandate's file that differs, so that nobody approves what they cannot see."""
    if isinstance(before, dict) and isinstance(after, dict):
        for name in before | after:
            yield from _terms(f"{key}.{name}".lstrip("."), before.get(name), after.get(name))
    elif before != after:
        yield {"key": key, "before": before, "after": after}


def _bound(limit: Limit) -> str | None:
    return bound_text(limit.bounds, limit.is_ratio) if limit.bounds else None
