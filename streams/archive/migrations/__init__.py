"""Alembic's steps from each released archive to the next. A released step is never edited."""
