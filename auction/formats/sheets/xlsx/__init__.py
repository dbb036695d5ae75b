"""The xlsx file itself, as cells that mean nothing yet."""
