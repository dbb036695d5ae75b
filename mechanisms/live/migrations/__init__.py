"""Bring a store of an earlier schema up to date. A revision's id is the schema that it makes."""

from pathlib import Path

from sqlalchemy import Connection


def upgrade(db: Connection, version: int) -> None:
    """Run the revisions after `version`, in the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": db})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    command.stamp(config, str(version), purge=True)  # hall_schema says where a store stands
    command.upgrade(config, "head")
