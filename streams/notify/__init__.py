"""Alerts for people: messages, routing, receivers and their configuration. docs/alerts.md is the manual."""
