"""A solution that is read off its conjugate is the one that lifting gives."""

import pytest

from sage_truncseries import desolve_series
from sage_truncseries.nonlinear import conjugates, endings


@pytest.mark.parametrize(
    ("equation", "options", "is_used"),
    [
        ("x*y' = y^2 - a - b + b*x", {}, True),
        ("y'^2 = a + b + x/(2 + y)", {"ics": [2, 1]}, True),
        (["x*u' = u^2 - a - b + x*v", "v' = u + x*v"], {"ics": [0, None, 0]}, True),
        ("y'^2 = a*y^4 + x", {"at": 1}, True),
        ("x*y' = y^2 - a - b + sqrt(a + b)*x", {}, False),
        ("x*y' = y^2 - a - b + x*sqrt(a + b + x)", {}, False),
        ("x*y' = y^2 - a - b + O(x^3)", {}, False),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_conjugates_agree_with_lifting(monkeypatch, equation, options, is_used):
    found = []

    def watched(known, start):
        found.append(conjugates.conjugate(known, start))
        return found[-1]

    monkeypatch.setattr(endings, "conjugate", watched)
    quick = str(desolve_series(equation, top=4, puiseux=True, **options))
    monkeypatch.setattr(endings, "conjugate", lambda known, start: None)
    assert quick == str(desolve_series(equation, top=4, puiseux=True, **options))
    assert any(found) == is_used
