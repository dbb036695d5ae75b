"""Where `auction.workers.parallel` sends its tasks: local processes, an executor, or a Dask cluster."""
