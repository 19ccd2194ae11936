"""Skoulidou and Romão (2016)."""
