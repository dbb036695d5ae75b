"""The auctioneer's constraints. Each kind is one file, and `kinds.py` lists them."""
