"""The scripts and the notebook in examples/ run, and print what they are there to show."""

import json
from pathlib import Path

import pytest
import sage.all
from prompt import q
from sage.plot.graphics import Graphics
from sage.repl.preparse import preparse_file

FOLDER = Path(__file__).parents[1] / "examples"
SHOWN = {
    "abramov_2019": "[c1*x^-2 - 4*c1*x^-1 + c2 + O(x), c2 + O(x^4)]",
    "abramov_2020": "2057/5040*c2*x^5 + O(x^6)]",
    "abramov_2023": "(-U_1_3 + U_2_6 - 2)*x",
    "bessel_asymptotics": "10          2.7e-06           1.8e-12",
    "kiymaz_2006": "x^2*2F2(1/3, 1; 4/3, 5/3; -1/3*x^3)",
    "lane_emden": "radius for index 3: [6.8968486193769603754545281",
    "lattice_return": "probability of a return: [0.3405373295509991428262731844",
    "energy_level": "1.06036209048418289964704601",
    "painleve": "Painlevé VI passes",
    "quintic": "[2875, 609250, 317206375,",
    "schroedinger": "5 more orders\nwith them, u is known to O(r^9)",
    "startup": "Loaded desolve_series",
    "tour": "differ in the next term.\n    sage: S.counterexample()\n    (Dx^2 + (1 + x + x^2",
    "zhang_2019": "[-1/8 - 1/2*x + 1/2*x^2 + O(x^5), -1/8 - 1/2*x + O(x^5)]",
}


def run(source):
    names = {**vars(sage.all), "x": sage.all.SR.var("x")}
    exec(preparse_file(source), names)
    return names


@pytest.mark.parametrize("script", sorted(FOLDER.glob("*.sage")), ids=lambda path: path.stem)
def test_scripts(script, capsys):
    run(script.read_text(encoding="utf-8"))
    assert SHOWN[script.stem] in capsys.readouterr().out


def test_notebook():
    cells = json.loads((FOLDER / "tour.ipynb").read_text(encoding="utf-8"))["cells"]
    names = run("\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code"))
    shown = [output["data"] for cell in cells for output in cell.get("outputs", [])]
    assert all({"text/html", "text/latex", "image/png"} & set(data) for data in shown)
    assert names["S"]._repr_latex_().startswith(r"$\displaystyle \left[")


def _labels(picture):
    return [primitive.string for primitive in picture if hasattr(primitive, "string")]


def test_pictures_render_and_name_the_coefficients(tmp_path):
    operator = q("a3*T^2 + (-2+x^2+O(x^3))*T + O(x^4)")
    regular = operator.regular_solutions().plot()
    assert _labels(regular)[:2] == [
        r"$O(x^{3})$ at $\theta$, $O(x^{3})$ at $\theta^{2}$",
        r"$O(x^{4})$ at $\theta^{0}$",
    ]
    laurent = q("(1+O(x))*D^2 + x*D - 1").laurent_solutions(5).plot()
    assert _labels(laurent) == ["$O(x)$ at $D_{x}^{2}$", "as far as asked"]
    polygon = q("x^2*T^2 + T + O(x^0)").newton_polygon().plot()
    assert {p.options().get("linestyle") for p in polygon} >= {"-", "--"}
    moved = q("D^2 - x").at(sage.all.Infinity).formal_solutions(2).plot()
    for k, picture in enumerate([regular, laurent, polygon, moved]):
        assert isinstance(picture, Graphics)
        picture.save(str(tmp_path / f"{k}.png"))
