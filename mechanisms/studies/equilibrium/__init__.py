"""How bidders would bid under a mechanism, found by iterated best response."""
