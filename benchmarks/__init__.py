"""Timings beside a peer; run them with ``make bench``."""
