"""Alerts for people: wording, routing, receivers and their configuration. docs/alerts.md is the manual."""
