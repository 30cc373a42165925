"""Operator rings, their elements and their coefficients."""
