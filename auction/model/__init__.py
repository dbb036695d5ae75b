"""What an auction and an outcome are."""
