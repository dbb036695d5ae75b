"""The verifier, and its own check of each mechanism."""
