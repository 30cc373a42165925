"""Certified values: balls that contain the true solution. doc/bounds.rst proves each bound."""
