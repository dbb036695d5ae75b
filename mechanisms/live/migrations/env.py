"""What Alembic runs for each command."""

from alembic import context

if hasattr(context, "config"):  # it has none when this file is merely imported
    context.configure(context.config.attributes["connection"], version_table="hall_revision")
    context.run_migrations()
