"""A second home of ``Limits``, from which released programs import it."""

from ..support.limits import Limits, limits

__all__ = ["Limits", "limits"]
