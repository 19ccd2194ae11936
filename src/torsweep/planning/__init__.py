"""A study made ready to run: its chunks and tiles, and how they come together as a result.

A chunk is computed at once, in about 0.1 s and 40 MB. A tile is stored or sent at once: one chunk, or up to 2 s and
32 MB of them. A slab is one stored chunk of each Zarr array: one large tile, or up to 32 MB of small ones. A Dask task
takes as many tiles as last 10 s by the workers' clocks, and longer on a large cluster.
"""
