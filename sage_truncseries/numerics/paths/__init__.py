"""Solutions and matrices along whole paths."""
