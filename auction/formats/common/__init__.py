"""What the readers share, on the way from bytes through a draft to an auction."""
