"""Size, shape, scattering and dynamics, and their limits at infinite iteration."""
