"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision, down_revision = "1", None
_NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    for table in ("alerts", "actions", "changes", "rejections"):
        _listed(table)
    _listed("closes", sa.Column("ratios", sa.Text, nullable=False))
    _listed("mandates", sa.Column("mandate", _NAME, nullable=False))
    _listed(
        "episodes",
        sa.Column("limit_id", _NAME, nullable=False),
        sa.Column("ended", sa.Date),
        sa.Column("outcome", _NAME),
        searched=("ended", "outcome", "limit_id", "manager"),
    )
    op.create_table(
        "books",
        sa.Column("id", _NAME, primary_key=True),
        sa.Column("holdings", sa.LargeBinary, nullable=False),
        sa.Column("report", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "progress",
        sa.Column("partition", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("journal", sa.Text, nullable=False),
        sa.Column("batch", sa.BigInteger, nullable=False),
    )
    op.create_table(
        "checkpoints",
        sa.Column("partition", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("state", sa.LargeBinary, nullable=False),
    )


def _listed(table: str, *more: "sa.Column[Any]", searched: tuple[str, ...] = ()) -> None:
    op.create_table(
        table,
        sa.Column("id", _NAME, primary_key=True),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("place", _NAME, nullable=False),
        sa.Column("fund", _NAME),
        sa.Column("manager", _NAME),
        *more,
        sa.Column("body", sa.Text, nullable=False),
    )
    op.create_index(f"{table}_by_date", table, ["date", "place", *searched])
    op.create_index(f"{table}_by_fund", table, ["fund", "date", "place"])
