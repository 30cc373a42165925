"""Solvers for linear equations, given as a known part and tails."""
