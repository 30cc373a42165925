"""The first or last step of a path, at a singular point."""
