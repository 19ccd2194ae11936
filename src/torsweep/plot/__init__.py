"""Dataset or building in, figure out."""
