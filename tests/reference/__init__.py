"""Models that the engine is checked against. They read buildings as plain dicts, and never import torsweep."""
