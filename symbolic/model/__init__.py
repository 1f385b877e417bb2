"""The physical model: stiffness, matrix elements, the dynamical matrix and distances."""
