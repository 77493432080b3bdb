"""Files that must agree with one another."""

import ast
import importlib.metadata
import inspect
import re
import sys
import tomllib
from pathlib import Path

import fill_pages
import jupytext
import nbformat
import pandas as pd
import pytest
import yaml
from audited_numbers import audited_numbers
from quoted_numbers import quoted_numbers

import nomavlc as nv
from nomavlc.replication import trials
from nomavlc.replication.choices import Reading
from nomavlc.runner.lab import copy_notebooks

ROOT = Path(__file__).parents[1]
SOURCES = sorted(ROOT.glob("notebooks/**/[!.]*.py"))
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
REQUIRED = {*PROJECT["dependencies"], *(each for extra in EXTRAS.values() for each in extra)}
README = (ROOT / "README.md").read_text("utf-8")


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_the_committed_notebook_is_its_source_executed_from_top_to_bottom(source):
    executed = nbformat.read(source.with_suffix(".ipynb"), as_version=4)
    advice = "if you tried something in it by hand, restore it with git"
    assert jupytext.writes(executed, "py:percent") == source.read_text(encoding="utf-8"), advice
    assert "formats" not in executed.metadata.jupytext  # saving it would overwrite its source
    first_code = next(cell.source for cell in executed.cells if cell.cell_type == "code")
    assert "%reset -sf" in first_code.splitlines()
    counts = [cell.execution_count for cell in executed.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert "<td>...</td>" not in nbformat.writes(executed)  # nbval cannot see cut rows


def test_a_copy_for_jupyterlab_numbers_its_cells_as_a_clone_does(tmp_path):
    copy_notebooks(tmp_path)
    copy, ours = (nbformat.read(top / "notebooks/your_room.ipynb", 4) for top in (tmp_path, ROOT))
    assert [cell.id for cell in copy.cells] == [cell.id for cell in ours.cells]


def defaults_of(source):
    cells = jupytext.read(source).cells
    (cell,) = [each for each in cells if "parameters" in each.metadata.get("tags", ())]
    defaults = {}
    exec(cell.source, {}, defaults)
    return defaults


def test_the_audit_uses_the_figures_parameters():
    audit = defaults_of(ROOT / "notebooks/studies/audit.py")
    figures = [defaults_of(source) for source in ROOT.glob("notebooks/fig*.py")]
    its_own = {"decision_powers_dbm", "joint_realizations"}
    for name in audit.keys() - its_own:
        values = [figure[name] for figure in figures if name in figure]
        assert values, name
        assert values == [audit[name]] * len(values), name


@pytest.mark.parametrize(
    "figure",
    ["fig06_users", "fig07_semi_angle", "fig08_field_of_view", "fig09_power", "fig10_room_height"],
)
def test_the_claims_are_judged_on_the_points_that_the_figures_draw(figure):
    drawn = pd.read_csv(ROOT / f"data/{figure}.csv").loc[:, :"mean_bps"].drop(columns="mean_bps")
    one_drop = trials.Trials(Reading(), drops=1)
    judged = one_drop.users() if figure == "fig06_users" else one_drop.along(drawn.columns[0])
    points = judged[drawn.columns]
    assert sorted(points.to_numpy().tolist()) == sorted(drawn.to_numpy().tolist())


def test_the_conda_environment_and_the_lock_cover_the_requirements():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    conda = {each for each in listed if isinstance(each, str)} - {"python=3.12", "pip", "make"}
    assert conda | set(listed[-1]["pip"]) - {"--editable ."} == REQUIRED
    locked = re.findall(r"^(\S+)==", (ROOT / "requirements.lock").read_text("utf-8"), re.MULTILINE)
    assert {re.split("[>=]", each)[0] for each in REQUIRED} <= set(locked)


def test_every_library_that_the_package_imports_is_declared_and_no_other():
    imported = set()
    for file in ROOT.glob("nomavlc*/**/*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    imported -= {"nomavlc", "nomavlc_core"}
    assert "unittest" not in imported
    owners = importlib.metadata.packages_distributions()
    used = {owners[name][0].lower() for name in imported - sys.stdlib_module_names}
    declared = {re.split("[>=]", each)[0] for each in PROJECT["dependencies"] + EXTRAS["dask"]}
    assert used == declared - {"ipykernel", "jinja2"}  # we run the one, and pandas uses the other


PUBLIC = [getattr(nv, name) for name in nv.__all__]
PUBLIC += [
    nv.Annealing.within,
    nv.Scenario.physical,
    nv.Network.from_positions,
    nv.Network.from_gains,
    nv.Network.with_gains,
    nv.Network.with_users,
]


@pytest.mark.parametrize("function", PUBLIC, ids=lambda each: each.__qualname__)
def test_every_public_parameter_is_documented_with_its_default(function):
    entries = dict(
        re.findall(r"(?m)^    \**(\w+): (.*(?:\n        .*)*)", inspect.getdoc(function))
    )
    for name, parameter in inspect.signature(function).parameters.items():
        if name == "self":
            continue
        assert name in entries
        assert parameter.default is parameter.empty or "Default:" in entries[name], name


def test_the_readme_example_prints_what_the_readme_says(capsys):
    code, printed = (
        re.search(rf"```{kind}\n(.*?)```", README, re.DOTALL)[1] for kind in ("python", "text")
    )
    exec(code, {})
    assert capsys.readouterr().out == printed


@pytest.mark.parametrize("page", fill_pages.PAGES)
def test_generated_numbers_and_verdicts_are_those_of_the_tables(page):
    text = (ROOT / page).read_text("utf-8")
    assert fill_pages.refreshed(text) == text, "run `python docs/fill_pages.py`"
    assert not re.findall(r"(?m)^ *<!--\w+-->.*", text), "a slot that opens a line ends a paragraph"


def test_every_quoted_number_has_a_slot_and_the_tally_adds_up():
    numbers = quoted_numbers()
    text = "".join((ROOT / page).read_text("utf-8") for page in fill_pages.PAGES)
    assert set(re.findall(r"<!--(\w+)-->", text)) == {*numbers, *audited_numbers()}
    parts = [int(numbers[name].strip("*")) for name in ("always", "sometimes", "unchecked")]
    assert sum(parts) == int(numbers["claims"])


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_every_picture_of_a_notebook_has_its_alternative_text(source):
    for node in ast.walk(ast.parse(source.read_text("utf-8"))):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "book.figure":
            assert "alt" in [keyword.arg for keyword in node.keywords], f"line {node.lineno}"


def anchors_of(page):
    """Those that GitHub and the site make of its headings."""
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *SOURCES], ids=lambda path: path.name
)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor and target.suffix == ".md":
            assert anchor in anchors_of(target), path
