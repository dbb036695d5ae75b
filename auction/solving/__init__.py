"""Linear and integer programs over a hypergraph. Nothing here knows of payments."""
