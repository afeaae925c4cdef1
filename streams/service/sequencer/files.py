"""The mandate and holiday files, which the sequencer journals whenever they change."""

import logging
from datetime import UTC, datetime

from processors.mandate import MandateError, mandate_event
from streams.config.holidays import holiday_events
from streams.config.mandates import load_mandates
from streams.config.settings import Settings
from streams.errors import UserError

log = logging.getLogger("fundwatch.sequencer")

_Stamps = list[tuple[str, int, int]]


class WatchedFiles:
    """A mistake in a file stops the service from starting. Once it runs, the mistake is logged and nothing changes."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._read_at = self._seen = self._stamps()
        self.events = self._read()

    def reread(self) -> bool:
        """True if `events` is new. A file must be the same on two calls running, so that half a save is not read."""
        before, self._seen = self._seen, self._stamps()
        if self._seen != before or self._seen == self._read_at:
            return False
        self._read_at = self._seen
        try:
            self.events = self._read()
        except (MandateError, UserError, OSError) as error:
            log.error("the mandates and holidays in force stay as they are: %s", error)
            return False
        return True

    def _read(self) -> list[bytes]:
        now, holidays = datetime.now(UTC), self._settings.holidays
        mandates = load_mandates(self._settings.mandates).values()
        return [
            *(mandate_event(mandate, now) for mandate in mandates),
            *(holiday_events(holidays, now) if holidays else ()),
        ]

    def _stamps(self) -> _Stamps:
        folder, holidays = self._settings.mandates, self._settings.holidays
        try:
            files = [*(folder.glob("*") if folder else ()), *(folder.glob("blocks/*") if folder else ())]
            stats = {str(file): file.stat() for file in [*files, holidays] if file and file.exists()}
        except OSError:
            return []
        return sorted((name, stat.st_mtime_ns, stat.st_size) for name, stat in stats.items())
