"""Sphinx's settings, and what it does to pictures and docstrings as it reads them."""

import sys
from pathlib import Path

import nbformat
from docutils import nodes
from PIL import Image
from sphinx.ext.napoleon import GoogleDocstring

from nomavlc.solvers.protocol import Solver

project = "nomavlc"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.viewcode"]
extensions += ["sphinx_copybutton", "sphinx-mathjax-offline", "web.searching", "web.tables"]
include_patterns = ["*.md", "docs/*.md", "notebooks/**.ipynb", "source/**"]

html_title = project
html_theme = "furo"
html_show_copyright = False
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["site.css"]
html_js_files = ["tables.js", "highlight.js"]
html_use_index = False
html_show_search_summary = False  # searching.py makes the excerpts

myst_enable_extensions = ["colon_fence", "dollarmath", "html_image"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"

copybutton_selector = "div:not(.output) > div.highlight pre"
copybutton_exclude = ".linenos, .gp, .go"  # an example's prompts and output

default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
nitpick_ignore_regex = [("py:class", ".*")]  # shapes and other libraries' types

SHOWN_PER_SAVED_PIXEL = 130 / 220  # as a notebook shows its figures


def skip_member(app, what, name, member, skipped, options):
    """The solvers' methods are the protocol, which is not public."""
    owner, _, _ = getattr(member, "__qualname__", "").rpartition(".")
    module = sys.modules.get(getattr(member, "__module__", ""))
    owning_class = getattr(module, owner, None)
    is_of_a_solver = isinstance(owning_class, type) and issubclass(owning_class, Solver)
    return skipped or is_of_a_solver


def read_docstring(app, what, name, member, options, lines):
    """Read each as a function's. In a property's, napoleon takes all before a colon for a type."""
    if lines:
        lines[0] = lines[0].replace("(", r"\(", 1)  # or "(N,) rates" could open a numbered list
    lines[:] = GoogleDocstring(lines, what="function").lines()


def prepare_pictures(app, doctree):
    """Give each picture a width, since Sphinx then links it to its full size, and its text."""
    source = Path(doctree["source"])
    pictures = list(doctree.findall(nodes.image))
    if source.suffix == ".ipynb":
        outputs = [picture for picture in pictures if not picture.get("alt")]
        for picture, alt in zip(outputs, alt_texts(source), strict=True):
            picture["alt"] = alt
    for picture in pictures:
        if "width" not in picture:
            with Image.open(Path(app.srcdir, picture["uri"])) as file:
                scale = 1 if source.suffix == ".ipynb" else SHOWN_PER_SAVED_PIXEL
                picture["width"] = f"{round(scale * file.width)}px"


def alt_texts(notebook):
    """Those that a notebook stores with its pictures, which myst-nb does not read."""
    for cell in nbformat.read(notebook, as_version=4).cells:
        for output in cell.get("outputs", ()):
            for kind in output.get("data", ()):
                if kind.startswith("image/"):
                    yield output.metadata.get(kind, {}).get("alt", "")


def setup(app):
    app.connect("autodoc-skip-member", skip_member)
    app.connect("autodoc-process-docstring", read_docstring)
    app.connect("doctree-read", prepare_pictures, priority=900)  # once Sphinx has found the files
