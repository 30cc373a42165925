"""Limits, start-up, old import paths, and what differs between Sage versions."""

from . import moved as moved
from . import startup as startup
