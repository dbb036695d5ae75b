"""All guessing about a sheet of bids: a plan for the parser, and the questions left open."""
