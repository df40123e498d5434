"""What to file for each disposition that flies a route string or a published route."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

KEY = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    texts = ("code", "route_string", "turn_point", "rejoin_point")
    for name, ordinals in (
        ("initial_filings", ["position"]),
        ("recourse_filings", ["scenario", "position"]),
    ):
        op.create_table(
            name,
            sa.Column("job_key", KEY, nullable=False, autoincrement=False),
            *(sa.Column(ordinal, sa.Integer, nullable=False) for ordinal in ordinals),
            sa.Column("source", sa.Text, nullable=False),
            *(sa.Column(text, sa.Text) for text in texts),
            sa.PrimaryKeyConstraint("job_key", *ordinals),
            sa.ForeignKeyConstraint(["job_key"], ["plans.job_key"], ondelete="CASCADE"),
            sqlite_with_rowid=False,
        )
