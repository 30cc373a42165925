import dataclasses

import pytest
import sage.all  # noqa: F401  (the tests use Sage as a user at the prompt does)

from sage_truncseries import limits


@pytest.fixture(autouse=True)
def default_limits():
    saved = dataclasses.asdict(limits)
    yield
    for name, value in saved.items():
        setattr(limits, name, value)
