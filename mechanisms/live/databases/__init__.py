"""What the store needs of SQLite and of PostgreSQL, and does not get by default."""
