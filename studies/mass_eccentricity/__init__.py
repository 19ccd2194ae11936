"""Georgoussis and Mamou (2018)."""
