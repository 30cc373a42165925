import re
import subprocess
import sys
import zlib
from pathlib import Path

import pytest
import saved_objects
from prompt import q
from sage.all import QQ, LazyLaurentSeriesRing, dumps, factorial, load, loads, parallel

from sage_truncseries import storage

OBJECTS = saved_objects.make()
FORMAT_1 = Path(__file__).parent / "data" / "format-1.sobj"


def _in_new_process(formula):
    command = [sys.executable, "-c", f"from sage.all import load; print({formula})"]
    return subprocess.check_output(command, text=True, cwd=Path(__file__).parents[1]).strip()


def _assert_same(loaded, original):
    if type(loaded) is list:  # before format 3, the solutions of a system had no names
        original = list(original)
    assert type(loaded) is type(original) and repr(loaded) == repr(original)
    if "Certified solution" in repr(loaded):  # functions are told apart by their values
        pairs = zip(*(f if isinstance(f, list) else [f] for f in (loaded, original)), strict=True)
        assert all(f(1).overlaps(g(1)) and f(1).rad() < 2 * g(1).rad() for f, g in pairs)
    elif "+/-" in repr(loaded):  # a ball is not equal to itself
        assert all(a.identical(b) for a, b in zip(loaded.list(), original.list(), strict=True))
    else:
        assert loaded == original


@pytest.mark.parametrize("name", OBJECTS)
def test_round_trip(name):
    _assert_same(loads(dumps(OBJECTS[name])), OBJECTS[name])


def test_the_file_of_format_1_opens():
    """Never regenerate this file: it stands for what users have saved."""
    loaded = load(str(FORMAT_1))
    for name, value in loaded.items():
        _assert_same(value, OBJECTS[name])
    assert loaded["regular"].counterexample() == OBJECTS["regular"].counterexample()
    assert loaded["laurent"].threshold() == 0 and len(loaded) == 21


def test_the_file_of_format_2_opens():
    """Never regenerate this file either."""
    loaded = load(str(FORMAT_1.with_name("format-2.sobj")))
    for name, value in loaded.items():
        _assert_same(value, OBJECTS[name])
    vectors = loaded["laurent vectors"]
    assert vectors.counterexample() == OBJECTS["laurent vectors"].counterexample()
    assert len(loaded) == 36


def test_the_file_of_format_3_opens():
    """Nor this one."""
    loaded = load(str(FORMAT_1.with_name("format-3.sobj")))
    for name, value in loaded.items():
        _assert_same(value, OBJECTS[name])
    series = "series with its equation"
    assert loaded[series].counterexample() == OBJECTS[series].counterexample()
    assert len(loaded) == 55


def test_the_file_opens_before_the_package_is_imported():
    assert _in_new_process(f"len(load({str(FORMAT_1)!r}))") == "21"


def test_files_name_only_the_storage_module():
    names = re.findall(rb"sage_truncseries[.a-z_]*", zlib.decompress(dumps(OBJECTS)))
    assert set(names) == {b"sage_truncseries.storage"}


def test_a_later_format_is_refused():
    with pytest.raises(ValueError, match="later release"):
        storage.restore("operator", storage.FORMAT_VERSION + 1, ())


def _with_functions():
    offset = 1

    def fibonacci(n):
        return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

    lazy = LazyLaurentSeriesRing(QQ, "x").gen().exp()
    return q("B")([lambda n: 1 / factorial(n + offset), fibonacci, lazy])


def test_functions_are_saved_with_their_code(tmp_path):
    operator = _with_functions()
    assert loads(dumps(operator)) == operator
    operator.save(str(tmp_path / "operator"))
    printed = _in_new_process(f"load({str(tmp_path / 'operator')!r}).laurent_solutions(12)")
    assert printed == repr(operator.laurent_solutions(12))


def test_code_from_another_python_leaves_the_saved_terms(monkeypatch):
    solutions = _with_functions().laurent_solutions(5)
    data = dumps(solutions._source.operator)
    monkeypatch.setattr(storage, "MAGIC_NUMBER", b"other")
    assert loads(data).laurent_solutions(5) == solutions
    with pytest.raises(ValueError, match="another version of Python"):
        loads(dumps(loads(data))).laurent_solutions(20)


def test_a_function_that_cannot_be_saved_warns():
    terms = (n for n in range(100))
    with pytest.warns(UserWarning, match="only the terms computed so far"):
        dumps(q("A")([lambda n: next(terms), 1]))


def test_parallel():
    operators = [OBJECTS["truncated"], OBJECTS["formulas"], _with_functions()]
    results = parallel(ncpus=2)(lambda k: operators[k].formal_solutions(3))([0, 1, 2])
    found = {arguments[0]: result for (arguments, _), result in results}
    assert [found[k] for k in range(3)] == [operator.formal_solutions(3) for operator in operators]
