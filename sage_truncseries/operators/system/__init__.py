"""``DifferentialSystem``: a square matrix of operators."""

from ...support.moved import moved_from

__getattr__ = moved_from(__name__)
