"""The parser of a sheet of bids. It follows a plan, and imports nothing from `inference`."""
