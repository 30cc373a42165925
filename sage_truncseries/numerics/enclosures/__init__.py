"""Balls for numbers and points, and models for functions on a disc."""
