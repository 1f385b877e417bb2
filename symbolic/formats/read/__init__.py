"""Read users' files: trees, stiffnesses, and the numbers that their codes wrote."""

from symbolic.formats.read.stiffness import read_stiffness
from symbolic.formats.read.topology import read_tree

__all__ = ["read_stiffness", "read_tree"]
