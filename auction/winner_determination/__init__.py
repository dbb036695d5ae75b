"""Winner determination: the best award of any market. `awards.best_award` is the one entry.

`offers` sets aside the lines that can never win, and `formulation` makes one integer program of the
rest. `programs` searches it, with `set_packing` as a fast path. `ties` chooses among the best
awards, and `deliveries` says what each supplier then delivers.
"""
