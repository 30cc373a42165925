"""Solvers for nonlinear equations and systems."""
