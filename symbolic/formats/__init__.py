"""Readers for topologies and numbers; writers for LaTeX, code and data."""
