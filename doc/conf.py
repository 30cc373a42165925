"""Sphinx settings. The pictures are drawn at each build, by the package itself."""

import sys
from pathlib import Path

from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers import PythonLexer
from pygments.token import Generic, Text

HERE = Path(__file__).parent
sys.path[:0] = [str(HERE.parent), str(HERE)]

project = "sage_truncseries"
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
exclude_patterns = ["_build"]
default_role = "math"
highlight_language = "sage"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = True
add_module_names = False
html_theme = "alabaster"
html_static_path = ["_static"]
html_show_copyright = False
html_theme_options = {
    "description": "Series solutions of differential equations, for SageMath",
    "page_width": "1200px",
    "sidebar_width": "310px",
    "code_font_size": "0.8em",
}


class SageLexer(RegexLexer):
    tokens = {
        "root": [
            (r"(sage: |\.\.\.\.: )(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
            (r".*\n", Text),
        ]
    }


def draw_pictures(app):
    import pictures

    pictures.draw(HERE / "_build" / "pictures")


def setup(app):
    app.add_lexer("sage", SageLexer)
    app.connect("builder-inited", draw_pictures)
