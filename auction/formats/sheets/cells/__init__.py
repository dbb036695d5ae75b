"""A grid of cells, and what one cell can hold: a name, an amount or a bundle."""
