"""Runs of `bnb` that outlast a process or a machine: checkpoints, and the search on a Dask cluster."""
