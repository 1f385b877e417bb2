"""Topology: trees, fractals, families and their symmetry. No physics."""
