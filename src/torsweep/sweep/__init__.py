"""Variants, chunks, running on Dask, the store, and sensitivity."""
