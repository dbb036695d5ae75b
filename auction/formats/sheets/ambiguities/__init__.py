"""What a sheet leaves open that would change the winners: asked, or warned of."""
