"""The parts of Try to cheat: making up a lie, and saying what it does."""
