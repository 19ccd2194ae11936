"""Parametric studies of earthquake-induced torsion in multi-storey buildings."""
