"""Blocks, polynomials, eigenvalues and eigenmodes."""
