"""Delivers alerts from the alerts topic."""
