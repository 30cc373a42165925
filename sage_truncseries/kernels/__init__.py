"""Fast series arithmetic and the recurrences, scalar and matrix."""
