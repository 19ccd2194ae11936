"""Buildings and results written for other programs."""
