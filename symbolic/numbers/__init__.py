"""Exact input, precision, limits on work, and the result types."""
