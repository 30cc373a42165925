"""The three notations in which a formula can be written."""

from .latex import Latex
from .maple import Maple
from .plain import Plain

__all__ = ["Latex", "Maple", "Plain"]
