"""A report on one building: what to compute, its tables, and those as text or as a page."""
