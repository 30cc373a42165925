"""The rules of doc/code.rst that a program can check."""

import ast
import inspect
import pkgutil
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import saved_objects
from sage.all import QQ, PolynomialRing

import sage_truncseries

ROOT = Path(__file__).parents[1]
LAYERS = [
    ["interfaces"],
    ["operators"],
    ["numerics", "general"],
    ["systems"],
    ["linear", "nonlinear"],
    ["solutions"],
    ["series"],
    ["reading"],
    ["coefficients"],
    ["printing"],
    ["kernels"],
    ["constants"],
    ["storage"],
    ["support"],
]
NUMERICS = ["boundary", "taylor", "paths", "singular", "stepping", "enclosures"]


def _imports():
    paths = {
        ".".join(p.relative_to(ROOT).with_suffix("").parts): p
        for p in ROOT.glob("sage_truncseries/**/*.py")
    }
    graph = {}
    for module, path in paths.items():
        graph[module] = set()
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for_types = {n for part in tree.body if isinstance(part, ast.If) for n in ast.walk(part)}
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                source = resolve_name(
                    "." * node.level + (node.module or ""), module.rpartition(".")[0]
                )
                assert source != "sage.all"
                named = {source, *(f"{source}.{name.name}" for name in node.names)} & set(paths)
                # Annotations may name a neighbour that imports this module, but no higher layer.
                if node in for_types and module.count(".") > 1:
                    named = {name for name in named if _layer(name) != _layer(module)}
                graph[module] |= named
    del graph["sage_truncseries.__init__"]
    return graph


def _layer(module):
    return next(k for k, names in enumerate(LAYERS) if module.split(".")[1] in names)


def _part(module):
    folder = module.split(".")[2]
    return NUMERICS.index(folder) if folder in NUMERICS else -1


def test_imports_point_down_and_have_no_cycle():
    graph = _imports()
    TopologicalSorter(graph).prepare()
    assert sum(map(len, graph.values())) > len(graph)
    for module, sources in graph.items():
        for source in sources:
            assert _layer(module) <= _layer(source), (module, source)
            if ".numerics." in module and ".numerics." in source:
                assert _part(module) <= _part(source), (module, source)


def test_every_public_name_has_a_doctest():
    objects = [getattr(sage_truncseries, name) for name in sage_truncseries.__all__]
    for value in saved_objects.make().values():
        objects += [value, *(value if isinstance(value, list) else [])]
    objects += (
        sage_truncseries.ThetaOperatorRing(PolynomialRing(QQ, "x"))("theta + O(1)")
        .formal_solutions()
        .undetermined()
    )
    for value in objects:
        if inspect.isfunction(value):
            assert "sage: " in value.__doc__
            continue
        own = [
            c
            for c in (value if inspect.isclass(value) else type(value)).__mro__
            if c.__module__.startswith("sage_trunc")
        ]
        public = [c for c in own if not c.__name__.startswith("_")]
        assert not public or "sage: " in public[0].__doc__, value
        for cls in own:
            for name, member in vars(cls).items():
                if inspect.isfunction(member) and not name.startswith("_"):
                    assert "sage: " in (member.__doc__ or ""), (cls, name)


def _python(*arguments):
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)


def test_importing_without_sage_says_how_to_get_it():
    result = _python("-S", "-E", "-c", "import sage_truncseries")
    assert (
        "ImportError: sage_truncseries needs SageMath" in result.stderr
        and "[passagemath]" in result.stderr
    )


def test_plain_python_can_import_and_solve_without_maxima():
    program = """
import sys
from sage_truncseries import desolve_series
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR
x, a = SR.var("x,a")
y = function("y")(x)
print(desolve_series(y.diff(x) == a * x.sin() * y, y, ics=[0, 1], top=2))
print(desolve_series(y.diff(x) == y**2, y, ics=[0, SR(2).sqrt()], top=0).prec())
print("sage.interfaces.maxima_lib" in sys.modules)
"""
    assert _python("-c", program).stdout.split("\n") == ["1 + 1/2*a*x^2 + O(x^3)", "1", "False", ""]


def test_the_solvers_that_few_calls_need_are_not_imported_at_first():
    program = "import sys; from sage_truncseries import *; print(*sys.modules)"
    folders = set(re.findall(r"sage_truncseries\.(\w+)", _python("-c", program).stdout))
    assert "linear" in folders and not folders & {"numerics", "general"}


def test_every_name_that_a_release_documented_is_still_there():
    names = (ROOT / "tests/data/documented-names.txt").read_text(encoding="utf-8").split()
    current = re.findall(
        r"auto\w+:: (sage_[\w.]+)", (ROOT / "doc/reference.rst").read_text("utf-8")
    )
    assert set(current) <= set(names)
    for name in names:
        assert pkgutil.resolve_name(name), name
