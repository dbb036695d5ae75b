"""The first schema. A new store is made in the latest one, so nothing leads here."""

revision = "1"
down_revision = None
