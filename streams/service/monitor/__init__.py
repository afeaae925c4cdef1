"""Feeds the journal to the core, and publishes its alerts and results."""
