"""Solving leaves the user's Sage as it was. For signals and threads, see test_interrupts.py."""

import subprocess
import sys

from sage.all import SR, dumps, gamma, latex, loads
from sage.symbolic.expression import symbol_table
from sage.symbolic.function_factory import function_factory

from sage_truncseries import AlgebraicODE, desolve_series


def _table():
    return {(system, key): id(f) for system, t in symbol_table.items() for key, f in t.items()}


def test_text_takes_the_users_own_function_and_replaces_none():
    x = SR.var("x")
    own = function_factory("own_g", latex_name="G")
    function_factory("own_h", derivative_func=lambda f, z, **_: z)
    function_factory("own_y", latex_name="Y")
    before = _table()
    series = desolve_series("own_y' = own_g(x)*own_y", ics=[0, 1], top=1)
    assert latex(SR(series[1])) == latex(own(0)) and (SR(series[1]) - own(0)).is_trivial_zero()
    loads(dumps(desolve_series("y' = own_h(x)*γ(x)*own_new(x, 1)*y", ics=[0, 1], top=2)))
    repr(desolve_series("own_y' = own_y^2 + O(x^2)", ics=[0, 1]).counterexample())
    repr(AlgebraicODE("own_y'' = own_y^2 + O(x)").puiseux_solutions(top=2))
    assert _table() == before and SR("gamma(x)").operator() is gamma(x).operator()


def test_importing_enters_no_function():
    program = """
from sage.all import SR
from sage.symbolic.expression import symbol_table
from sage.symbolic.function_factory import function_factory
own = function_factory("pochhammer")
import sage_truncseries
print(symbol_table["functions"]["pochhammer"] is own, "root_of" in symbol_table["functions"])
"""
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout
    assert output == "True False\n"
