"""What every event has. Numbers stay decimals in events; the book turns them into integers."""

import datetime as dt
from typing import Literal

from msgspec import Struct

from processors.events.fields import Id, moment


class Base(Struct, tag_field="type", kw_only=True, omit_defaults=True, gc=False):
    ts: dt.datetime

    @property
    def type(self) -> str:
        return str(self.__struct_config__.tag)

    def __post_init__(self) -> None:
        self.ts = moment("ts", self.ts)
        self.validate()

    def validate(self) -> None:
        """Checks what the field types alone cannot."""


class Fact(Base, kw_only=True):
    """What a file may give beside a fund's own events. Those may be rejected, so a companion never moves the date."""

    # `before` them, it waits for its date to come. `after` them, it has only borrowed their `ts`, and counts at once.
    companion: Literal["before", "after"] | None = None


class Identified(Base, kw_only=True):
    """A fund's event that has an id, so that it can be repeated or cancelled."""

    id: Id
    fund: Id
