"""Something that is read from files, and read again when they change."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from streams.errors import UserError

log = logging.getLogger("fundwatch.config")

Value = TypeVar("Value")
LOOK_SECONDS = 1.0

_Stamps = dict[Path, tuple[int, ...]]


class Reloading(Generic[Value]):
    """A mistake raises at first. Later it is logged, and `value` stays as it was."""

    def __init__(self, what: str, load: Callable[[list[Path]], Value]) -> None:
        """`load` adds each file to the list before it reads it, so that one that is missing is watched too."""
        self._what, self._load = what, load
        self._files: list[Path] = []
        self._seen: _Stamps = {}
        self._read_at: _Stamps = {}
        self.value = load(self._files)
        self.mistake: str | None = None

    def look(self) -> None:
        """Call it each LOOK_SECONDS. The files must be the same at two looks, so that half a save is not read."""
        before, self._seen = self._seen, _stamps(self._files)
        if self._seen != before or self._seen == self._read_at:
            return
        self._read_at, self._files = self._seen, []
        try:
            value = self._load(self._files)
        except Exception as error:  # Whatever an edit causes, the next edit must still be seen.
            # Only our own errors are sure to quote no secret.
            mistake = str(error) if isinstance(error, UserError) else f"{type(error).__name__} while reading them"
            if mistake != self.mistake:
                log.error("the %s in force stay as they are: %s", self._what, mistake)
            self.mistake = mistake
            return
        # A file that is newly named, or was written meanwhile, has yet to stand still.
        if _stamps(self._files) != self._read_at:
            self._read_at = {}
            return
        if value != self.value or self.mistake:
            log.info("the %s have been read again", self._what)
        self.value, self.mistake = value, None


def _stamps(files: list[Path]) -> _Stamps:
    return {file: _stamp(file) for file in files}


def _stamp(file: Path) -> tuple[int, ...]:
    try:
        found = file.stat()
    except (OSError, ValueError):
        return ()
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
