"""Augenti and Parisi (2008)."""
