"""Marino and Rossi (2004)."""
