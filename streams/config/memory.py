"""Tunes Python's cycle collector for a process that holds books."""

import gc


def collect_rarely() -> None:
    """Books are millions of long-lived objects that reference counting frees. Walking them often finds nothing."""
    gc.set_threshold(200_000, 20, 50)
