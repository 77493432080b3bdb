"""Build the site from the manual and the committed notebooks. `make site` runs this."""

import re
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parents[1]
CONF = """
project = html_title = "nomavlc"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
include_patterns = ["*.md", "docs/*.md", "notebooks/*.ipynb"]
html_theme, html_show_copyright, html_copy_source = "furo", False, False
html_static_path, html_css_files = ["_static"], ["tables.css"]
myst_enable_extensions, myst_heading_anchors = ["dollarmath", "html_image"], 3
nb_execution_mode, nb_render_markdown_format = "off", "myst"
nitpick_ignore_regex = [("py:class", ".*")]  # shapes and other libraries' types
default_role, autodoc_typehints, autodoc_member_order = "code", "none", "bysource"

def setup(app):  # the solvers' methods are the protocol, which is not public
    def skip(app, what, name, member, skipped, options):
        is_method = "." in getattr(member, "__qualname__", "")
        return skipped or is_method and ".solvers." in str(getattr(member, "__module__", ""))
    app.connect("autodoc-skip-member", skip)
"""
STYLE = """
.cell_output { overflow-x: auto; font-size: 0.9em }
table.dataframe { font-size: 0.8em }
article img { background: white }
"""
API = """# API reference

```{eval-rst}
.. automodule:: nomavlc_core
   :members:
```
"""
FIRST = ["method", "explorer"]


def contents(stage: Path) -> str:
    """The side bar. The manual comes in the README's order."""
    notebooks = sorted(path.stem for path in stage.glob("notebooks/*.ipynb"))
    paper = [name for name in FIRST if name in notebooks] + [
        n for n in notebooks if n.startswith("fig")
    ]
    listed = re.findall(
        r"^\| \[.*?\]\((docs/\w+)\.md\)", (stage / "start.md").read_text("utf-8"), re.M
    )
    parts = {
        "Start": ["Install and run <start>"],
        "The paper": [f"notebooks/{name}" for name in paper],
        "Checks, and beyond": [f"notebooks/{name}" for name in notebooks if name not in paper],
        "Manual": [*(page for page in listed if page != "docs/report"), "api"],
    }
    trees = (
        "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"])
        for caption, pages in parts.items()
    )
    return "\n\n".join(trees)


def build(out: Path, root: Path = ROOT) -> int:
    """The exit status, which is not zero if a link is broken."""
    with tempfile.TemporaryDirectory() as folder:
        stage, ignored = Path(folder), shutil.ignore_patterns("__pycache__", ".*")
        for name in "benchmarks", "data", "docs", "figures", "nomavlc_core", "notebooks", "tests":
            if (root / name).is_dir():
                shutil.copytree(root / name, stage / name, ignore=ignored)
        for file in root.glob("CITATION.cff"):
            shutil.copy(file, stage)
        # The report becomes the front page, one folder up.
        report = (stage / "docs/report.md").read_text("utf-8")
        (stage / "docs/report.md").unlink()
        report = re.sub(r"(\]\(|src=\")(?!http|#)", r"\1docs/", report).replace("docs/../", "")
        readme = (root / "README.md").read_text("utf-8").replace("docs/report.md", "index.md")
        (stage / "start.md").write_text(readme, "utf-8")
        front = f"{report.replace('(README.md', '(start.md')}\n{contents(stage)}\n"
        (stage / "_static").mkdir()
        pages = {"index.md": front, "api.md": API, "conf.py": CONF, "_static/tables.css": STYLE}
        for name, text in pages.items():
            (stage / name).write_text(text, "utf-8")
        options = ["--fail-on-warning", "--nitpicky", "--quiet"]
        status = build_main(
            [*options, "-d", str(stage / ".trees"), folder, str(stage / ".html/site")]
        )
        if not status:
            shutil.rmtree(out, ignore_errors=True)
            shutil.move(stage / ".html/site", out)
    return status


if __name__ == "__main__":
    sys.exit(build(ROOT / "site"))
