"""The live service: sequencer, monitor and notifier, and the HTTP API. docs/architecture.md gives the whole picture."""
