"""Functions by the names and conventions of Sage, Maple and Mathematica."""

import pytest
from prompt import symbolic
from sage.all import CC, QQ, SR

from sage_truncseries import DiffOperatorRing
from sage_truncseries.printing import function_names
from sage_truncseries.printing.function_names import from_maple_name, maple_call, maple_name
from sage_truncseries.reading import tree
from sage_truncseries.reading.equations import read_equation

S = DiffOperatorRing(SR["x"])


# The series are those of the NIST Digital Library of Mathematical Functions, with k^2 = m.
@pytest.mark.parametrize(
    "text, terms",
    [
        ("EllipticK(x)", "pi/2, 0, pi/8"),
        ("EllipticK[x]", "pi/2, pi/8, 9*pi/128"),
        ("elliptic_kc(x)", "pi/2, pi/8, 9*pi/128"),
        ("EllipticE(x)", "pi/2, 0, -pi/8"),
        ("EllipticF(x, k)", "0, 1, 0, (1 + k^2)/6"),
        ("EllipticF[x, k]", "0, 1, 0, k/6"),
        ("JacobiSN(x, k)", "0, 1, 0, -(1 + k^2)/6"),
        ("JacobiSN[x, k]", "0, 1, 0, -(1 + k)/6"),
        ("dilog(1 + x)*y(x);", "0, -1, 1/4"),
        ("dilog(x)", "0, 1, 1/4"),
        ("arccot(x)*y(x);", "pi/2, -1, 0"),
        ("GAMMA(1 + x)", "1, -euler_gamma"),
        ("Log[2, 1 + x]", "0, 1/log(2)"),
        ("log(1 + x, 2) + log[2](1 + x)", "0, 2/log(2)"),
        ("hypergeom([a], [b], x)", "1, a/b"),
        ("Hypergeometric2F1[a, b, k, x]", "1, a*b/k"),
        ("Hypergeometric0F1[b, x]", "1, 1/b"),
        ("binomial(x, 2) + pochhammer(x, 2)", "0, 1/2, 3/2"),
        ("binomial(a + x, a)*0 + LegendreP(2, x)", "-1/2, 0, 3/2"),
        ("zeta(2) + BesselJ(1, x)", "pi^2/6, 1/2"),
        ("ProductLog[x] + tg(x)", "0, 2, -1"),
    ],
)
def test_conventions(text, terms):
    wanted = symbolic(f"[{terms}]")
    known = sum(c * SR.var("x") ** n for n, c in enumerate(wanted))
    assert S(text).truncate(len(wanted)) == S([SR(known)]).truncate(len(wanted))


def _value(node):
    parts = [_value(child) for child in node.children]
    if isinstance(node, tree.Call):
        return CC(node.function.symbolic([*map(SR, parts)]).n())
    if isinstance(node, tree.Power):
        return parts[0] ** parts[1]
    if isinstance(node, (tree.Sum, tree.Product)):
        return CC.sum(parts) if isinstance(node, tree.Sum) else CC.prod(parts)
    return CC(node.value if isinstance(node, tree.Number) else QQ(3) / 10 * (not node.has_unknown))


def _at_a_point(text):
    return _value(read_equation(text).tree)


def test_arguments_in_another_order():
    angle = CC(QQ(3) / 10).arctan()
    for text in ("y[x] + ArcTan[1, x]", "y(x) + arctan(x, 1)", "y(x) + arctan2(x, 1)"):
        assert abs(_at_a_point(text) - angle) < 1e-12


def test_what_is_written_for_maple_is_read_back():
    # These are written as integrals, or have no numerical value at such arguments in Sage.
    skipped = {"elliptic_e", "elliptic_pi", "O", "hypergeometric", "stieltjes"}
    skipped |= {"factorial", "doublefactorial"}
    checked = 0
    for name, count in function_names._IN_MAPLE:
        arguments = ["2", "1/2", "1/3"][: count - 1] + ["x"]
        if name.startswith(("inverse_jacobi", "elliptic_f")):
            arguments = ["9/10", "x"]
        if name == "real_nth_root":
            arguments = ["x", "3"]
        if name not in skipped:
            own = _at_a_point(f"diff(y(x), x, 2) + {name}({', '.join(arguments)})")
            other = _at_a_point(f"diff(y(x), x$2) + {maple_call(name, arguments)}")
            assert abs(own - other) < 1e-9 * (1 + abs(own)), name
            checked += 1
    assert checked > 90


def test_writing_for_maple():
    assert maple_call("arccot", ["1 + x"]) == "arctan(1/(1 + x))"
    assert maple_call("jacobi_sn", ["2*x", "a + b"]) == "JacobiSN(2*x, sqrt(a + b))"
    with pytest.raises(ValueError, match="Maple has no function"):
        maple_call("erfinv", ["x"])
    names = ["gamma", "gamma_", "D", "D__", "I", "Pi", "O", "a", "a_", "end"]
    written = [maple_name(name) for name in names]
    assert written[:4] == ["gamma_", "gamma__", "D_", "D___"] and written[7:9] == ["a", "a_"]
    assert [from_maple_name(name) for name in written] == names
