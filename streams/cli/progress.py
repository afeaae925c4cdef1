"""One self-erasing line on standard error, for runs long enough to wonder about.

rich's Live would add 40 ms to every run on a terminal, JSON included. Loaded only once a run is long, it draws a
second late and takes more code than this.
"""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_REFRESH_SECONDS = 0.5
_ERASE_LINE = "\r\x1b[K"


@contextmanager
def progress(verb: str, events_so_far: Callable[[], int]) -> Iterator[None]:
    """A thread looks at the count now and then, so that the loop being watched pays nothing per event."""
    if not sys.stderr.isatty():
        yield
        return
    finished = threading.Event()
    started = time.monotonic()

    def show() -> None:
        while not finished.wait(_REFRESH_SECONDS):
            count, seconds = events_so_far(), time.monotonic() - started
            sys.stderr.write(f"{_ERASE_LINE}{verb} {count:,} events in {seconds:.0f} s ({count / seconds:,.0f}/s)")
            sys.stderr.flush()
        sys.stderr.write(_ERASE_LINE)
        sys.stderr.flush()

    painter = threading.Thread(target=show, daemon=True)
    painter.start()
    try:
        yield
    finally:
        finished.set()
        painter.join()
