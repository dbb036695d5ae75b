"""The parts of `posted-price`: who is served when, and how prices are learnt."""
