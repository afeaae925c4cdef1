"""What every reader yields, whatever the format of its file."""

import msgspec

WHOLE_FILE = 0  # the line of a problem that belongs to no one line


class Record(msgspec.Struct, frozen=True, gc=False):
    """One event as JSON, and where it came from. With a `problem`, there is no event: this place could not be read."""

    source: str
    line: int
    data: bytes
    problem: str | None = None
