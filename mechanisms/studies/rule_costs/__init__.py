"""What each of the auctioneer's constraints costs."""
