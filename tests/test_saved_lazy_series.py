from pathlib import Path

import pytest
from sage.all import factorial, load
from sage.version import version


@pytest.mark.skipif(version != "9.5", reason="the file has the lazy streams of Sage 9.5")
def test_lazy_series_of_format_1_go_on():
    """Each is exp(x): for initial values, of a basis, and as an image. Never regenerate the file."""
    saved = load(str(Path(__file__).parent / "data" / "format-1-lazy.sobj"))
    assert [series[30] * factorial(30) for series in saved] == [1, 1, 1]
