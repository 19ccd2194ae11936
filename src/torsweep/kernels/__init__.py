"""Numba kernels: arrays in and out. Import them late, because Numba is slow to load."""
