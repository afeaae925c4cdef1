"""The core: a pure function from events to books, rows and alerts. No clock, no I/O, no async."""
