"""Build the site from the manual and the committed notebooks. `make site` runs this."""

import base64
import re
import shutil
import sys
import tempfile
from pathlib import Path

import jupytext
import nbformat
from sphinx.cmd.build import build_main
from web import evidence

ROOT = Path(__file__).resolve().parents[1]
API_BY_TASK = {
    "Describe a room": "Scenario drop_users Network",
    "Solve it": "solve Solution Annealing Tabu Exact Joint Optimal",
    "Bound what is possible": "time_share Schedule upper_bound",
    "Score your own algorithm": "make_pairs evaluate scorer rescore",
    "Run many drops": "sweep summarize compare",
    "Draw": "plot_solution plot_sweep",
    "Read and write files": "read_positions read_gains read_luminaire save_solution load_solution",
    "Add tilt, people and light": (
        "sample_normals multi_directional sample_blockers is_blocked mirror_gains illuminance"
    ),
    "Let users walk": "random_waypoint reallocate Journey",
    "Send the waveform": "transmit",
    "Save a notebook's results": "notebook.Notebook notebook.write_table",
}
API_OPENING = """
After `import nomavlc as nv`, a name such as `nomavlc.solve` is `nv.solve`. The names on this page
keep working in later releases, and the changelog gives the upgrade step for any exception. The
other names that our notebooks import may change.

Bad input raises a `ValueError` or a `TypeError` that names the argument. In a shape, L is the
number of LEDs, N of users, K of subcarriers and P of pairs.
"""
API_NOTES = {
    "Draw": (
        "These leave your own matplotlib style alone. For the look of our figures, call "
        '`matplotlib.style.use("nomavlc.plots.paper")`. That style also keeps Type 3 fonts, which '
        "IEEE refuses, out of a PDF."
    ),
    "Save a notebook's results": "Import these from `nomavlc.notebook`.",
}
# Each heading of the side bar, and the beginnings of its notebooks' names.
NOTEBOOKS_BY_TOPIC = {
    "Learn": "00_start method explorer",
    "Try your own": "your_room your_algorithm recipes",
    "The paper's figures": "fig",
    "Checks": "readings audit optimality",
    "Beyond the paper": (
        "time_sharing noma real_link clusters_and_comp joint_transmission "
        "realistic_room conclusions mobility"
    ),
    "The paper's future work": "mimo photodiodes mirrors colours radio handover",
}
TOPICS_TAUGHT_BY_CODE = {"Learn", "Try your own"}
# What the pages may link to.
LINKED_FOLDERS = [
    "benchmarks",
    "data",
    "docs",
    "figures",
    "nomavlc",
    "nomavlc_core",
    "notebooks",
    "tests",
]


def build(out: Path, root: Path = ROOT) -> int:
    """The exit status, which is not zero if a link is broken."""
    refuse_trials(root)
    with tempfile.TemporaryDirectory() as folder:
        stage = Path(folder)
        copy_sources(root, stage)
        write_pages(root, stage)
        add_evidence(stage)
        fold_code(stage)
        built = stage / ".html/site"
        options = ["--fail-on-warning", "--nitpicky", "--quiet", "-d", str(stage / ".trees")]
        options += ["--conf-dir", str(ROOT / "docs/web")]
        status = build_main([*options, str(stage), str(built)])
        if status == 0:
            if out.exists():
                shutil.rmtree(out)
            shutil.move(built, out)
    return status


def refuse_trials(root: Path) -> None:
    """JupyterLab saves a trial into the .ipynb, which the site would show as our result."""
    for source in root.glob("notebooks/**/[!.]*.py"):
        executed = source.with_suffix(".ipynb")
        if jupytext.writes(jupytext.read(executed), "py:percent") != source.read_text("utf-8"):
            sys.exit(f"{executed} differs from its source. Restore it with git, or run the source.")


def copy_sources(root: Path, stage: Path) -> None:
    ignored = shutil.ignore_patterns("__pycache__", ".*")
    for name in LINKED_FOLDERS:
        if (root / name).is_dir():
            shutil.copytree(root / name, stage / name, ignore=ignored)
    for name in "CITATION.cff", "CHANGELOG.md":
        if (root / name).exists():
            shutil.copy(root / name, stage)


def write_pages(root: Path, stage: Path) -> None:
    """The README becomes the front page."""
    readme = (root / "README.md").read_text("utf-8")
    pages = {
        "index.md": f"{readme}\n{side_bar(stage, readme)}\n",
        "gallery.md": gallery(stage),
        "api.md": api_reference(),
    }
    for name, text in pages.items():
        (stage / name).write_text(text, "utf-8")


def add_evidence(stage: Path) -> None:
    notebooks = list(stage.glob("notebooks/**/*.ipynb"))
    for notebook in notebooks:
        evidence.offer_download(notebook, stage)
    for page in [*stage.glob("*.md"), *stage.glob("docs/*.md"), *notebooks]:
        evidence.link_to_sources(page, stage)


def fold_code(stage: Path) -> None:
    """So that a reader meets the answer and the pictures first."""
    for topic in NOTEBOOKS_BY_TOPIC.keys() - TOPICS_TAUGHT_BY_CODE:
        for page in notebooks_on(topic, stage):
            file = stage / f"{page}.ipynb"
            notebook = nbformat.read(file, as_version=4)
            for cell in notebook.cells:
                tags = cell.metadata.setdefault("tags", [])
                if "parameters" in tags:
                    cell.metadata["mystnb"] = {"code_prompt_show": "Show the parameters"}
                if cell.cell_type == "code":
                    tags.append("hide-input")
            nbformat.write(notebook, file)


def notebooks_on(topic: str, stage: Path) -> list[str]:
    """Their paths in the site, without the ending."""
    pages = []
    for beginning in NOTEBOOKS_BY_TOPIC[topic].split():
        for file in sorted(stage.glob(f"notebooks/**/{beginning}*.ipynb")):
            pages.append(file.relative_to(stage).with_suffix("").as_posix())
    return pages


def gallery(stage: Path) -> str:
    """For each notebook that saves figures, the first of them by name, as a link to it."""
    lines = ["# Gallery"]
    for topic in NOTEBOOKS_BY_TOPIC:
        lines += [f"## {topic}", "::::{container} gallery"]
        for page in notebooks_on(topic, stage):
            pattern = f"{Path(page).name}*.png"
            figures = [*stage.glob(f"figures/{pattern}"), *stage.glob(f"figures/studies/{pattern}")]
            if figures:
                first = min(figures)
                alt = alt_text_of(first, stage / f"{page}.ipynb")
                image = f"![{alt}]({first.relative_to(stage).as_posix()})"
                title = f"[]({page}.ipynb)"  # an empty link takes the page's title
                lines += [":::{container}", f"[{image}]({page}.ipynb) {title}", ":::"]
        lines += ["", "::::"]
    return "\n\n".join(lines)


def alt_text_of(figure: Path, notebook: Path) -> str:
    """The text that a notebook stores with one of its figures."""
    content = figure.read_bytes()
    for cell in nbformat.read(notebook, as_version=4).cells:
        for output in cell.get("outputs", ()):
            if base64.b64decode(output.get("data", {}).get("image/png", "")) == content:
                return output.metadata["image/png"]["alt"]
    raise ValueError(f"{notebook.name} does not show {figure.name}; run `make figures studies`")


def api_reference() -> str:
    lines = ["# API reference", API_OPENING]
    for task, names in API_BY_TASK.items():
        lines.append(f"## {task}")
        lines.append(API_NOTES.get(task, ""))
        for name in names.split():
            directive = f".. autofunction:: nomavlc.{name}"
            if name.rpartition(".")[2][0].isupper():
                directive = f".. autoclass:: nomavlc.{name}\n   :members:"
            lines.append(f"```{{eval-rst}}\n{directive}\n```")
    return "\n\n".join(lines)


def side_bar(stage: Path, readme: str) -> str:
    """The report and the gallery, the notebooks, and the manual in the order of the README."""
    listed = re.findall(r"^\| \[.*?\]\((docs/\w+)\.md\)", readme, re.MULTILINE)
    manual = [page for page in listed if page != "docs/report"]
    trees = [toctree("Overview", ["The replication report <docs/report>", "gallery"])]
    for topic in NOTEBOOKS_BY_TOPIC:
        trees.append(toctree(topic, notebooks_on(topic, stage)))
    changelog = [page.stem for page in stage.glob("CHANGELOG.md")]
    trees.append(toctree("Manual", [*manual, "api", *changelog]))
    return "\n\n".join(trees)


def toctree(caption: str, pages: list[str]) -> str:
    return "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"])


if __name__ == "__main__":
    sys.exit(build(ROOT / "site"))
