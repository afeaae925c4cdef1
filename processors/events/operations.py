"""What the service and its operators tell the core."""

import datetime as dt
from typing import Any, Literal

from processors.events.base import Base
from processors.events.fields import Id, Text


class Gap(Base, tag="gap", kw_only=True):
    """Events up to `ts` were lost, for one fund or for all. Only a snapshot from then on makes a book whole."""

    reason: Text
    fund: Id | None = None


class Action(Base, tag="action", kw_only=True):
    """A person acknowledges, assigns or annotates a row. `since` names the episode that they were looking at."""

    id: Id
    fund: Id
    limit: Id
    group: Text | None = None
    since: dt.date | None = None
    action: Literal["acknowledge", "assign", "note"]
    by: Id
    assignee: Id | None = None
    text: Text | None = None

    def validate(self) -> None:
        if self.action == "note" and not self.text:
            raise ValueError("a note needs `text`")


class MandateChange(Base, tag="mandate", kw_only=True):
    definition: dict[str, Any]
    reason: Text | None = None
    by: Id | None = None
    approved_by: Id | None = None
