"""Buildings, seismic actions and studies as validated data."""
