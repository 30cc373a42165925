"""Fields, series arithmetic and the recurrence engine; nothing here knows of the layers above."""

from . import startup as startup
