"""Time limits and progress, and where tasks run: local processes, an executor or Dask."""
