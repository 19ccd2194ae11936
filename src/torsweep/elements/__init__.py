"""One file per kind of lateral element: its fields, and its stiffness."""
