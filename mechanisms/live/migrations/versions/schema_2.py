"""Protocol 2: links that are traded for keys, and a last hash. What is stored stays protocol 1."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    """Add columns, and rewrite no row."""
    op.add_column(
        "hall_rooms", sa.Column("protocol", sa.Integer, nullable=False, server_default="1")
    )
    op.add_column(
        "hall_rooms",
        sa.Column("claim_links", sa.Boolean, nullable=False, server_default=sa.false()),
    )
    op.add_column("hall_sales", sa.Column("last_digest", sa.Text))
    op.add_column("hall_seats", sa.Column("link_hash", sa.Text))
    op.add_column("hall_seats", sa.Column("claimed", sa.Double))
    op.create_index("ix_hall_seats_link_hash", "hall_seats", ["link_hash"], unique=True)
    op.execute("UPDATE hall_schema SET version = 2")
