"""In a real JupyterLab, neither an error nor a trial passes for something that it is not."""

import shutil
from pathlib import Path

import lab
import nbformat
import pandas as pd
import pytest

from nomavlc._places import NOTEBOOKS

pytestmark = [pytest.mark.slow, lab.needs_browser]

NOTEBOOK = "jupyterapp.shell.currentWidget"
TABLE = "runs/lab/data/your_room.csv"


class Person:
    """Edits and runs the cells of the notebook that is open."""

    def __init__(self, page):
        self.page = page

    def cells(self):
        return nbformat.from_dict(self.page.evaluate(f"{NOTEBOOK}.model.toJSON().cells"))

    def place_of(self, code):
        return next(n for n, cell in enumerate(self.cells()) if code in cell.source)

    def edit(self, old, new):
        place = self.place_of(old)
        cell = f"{NOTEBOOK}.model.cells.get({place}).sharedModel"
        source = self.cells()[place].source.replace(old, new)
        self.page.evaluate(f"source => {cell}.setSource(source)", source)

    def insert(self, code, above, tags=()):
        cell = {"cell_type": "code", "source": code, "metadata": {"tags": list(tags)}}
        insert = (
            f"cell => void {NOTEBOOK}.model.sharedModel.insertCell({self.place_of(above)}, cell)"
        )
        self.page.evaluate(insert, cell)

    def run(self, command, at="import nomavlc"):
        self.page.evaluate(f"{NOTEBOOK}.content.activeCellIndex = {self.place_of(at)}")
        self.page.evaluate(f"jupyterapp.commands.execute('notebook:{command}')")

    def outputs(self, from_cell_with="import nomavlc"):
        cells = self.cells()[self.place_of(from_cell_with) :]
        return [output for cell in cells for output in cell.get("outputs", ())]

    def errors(self, from_cell_with):
        """The names of the errors from there on, and None for any other output."""
        return [output.get("ename") for output in self.outputs(from_cell_with)]


@pytest.fixture
def person(tmp_path, monkeypatch):
    """With `your_room` open beside its source, as in a clone, and one room solved and saved."""
    monkeypatch.delenv("NOMAVLC_OUT")
    monkeypatch.chdir(tmp_path)
    for ending in ".py", ".ipynb":
        shutil.copy(NOTEBOOKS / f"your_room{ending}", tmp_path)
    with lab.opened(tmp_path, "your_room.ipynb", tmp_path) as page:
        person = Person(page)
        save_here = "from nomavlc import _places; _places.CHECKOUT = None"
        person.edit("book = Notebook", f"{save_here}\nbook = Notebook")
        person.edit('solver = "best"', 'solver = "annealing"')
        person.edit("users_m = []", "users_m = [(1, 1), (4, 4)]")
        person.run("run-all-cells")
        assert "Saved as" in str(person.outputs()[-1])
        yield person


def test_no_result_of_an_earlier_run_is_shown_or_saved(person):
    saved = Path(TABLE).read_bytes()
    parameters, solve, table = "room_length_m = 5", "solution = nv.solve", "book.table("

    for command in "run-all-cells", "run-all-below":
        person.edit("(4, 4)]", "(4, 4]")
        person.run(command, at=parameters)
        first, *others = person.errors(parameters)
        assert first == "SyntaxError"
        assert set(others) <= {"NotRun"}
        person.edit("(4, 4]", "(4, 4)]")
        person.run(command, at=parameters)
        assert "Saved as" in str(person.outputs()[-1])

        person.edit("fov_deg = 85", "fov = 40")  # no error in itself
        person.run(command, at=parameters)
        assert "NameError" in person.errors(parameters)
        assert set(person.errors(solve)) <= {"NotRun"}
        person.edit("fov = 40", "fov_deg = 85")
        person.run(command, at=parameters)

    # Going on by hand past an error, without a change of parameters.
    person.edit("**method)\n", "**method\n")
    person.run("run-cell", at=solve)
    person.run("run-cell", at=table)
    assert person.errors(solve)[-1] == "NotRun"
    assert "stopped with SyntaxError: " in person.outputs(table)[0].traceback[0]
    person.edit("**method\n", "**method)\n")
    person.run("run-all-below", at=solve)
    assert "Saved as" in str(person.outputs()[-1])

    # An added cell that fails holds back ours until it is deleted, but none holds it back.
    person.insert("fov_deg = 4O", above="read_room(scenario")
    person.insert("print('looking', fov_deg)", above=solve)
    for cell in "4O", "looking", solve, table:
        person.run("run-cell", at=cell)
    assert person.outputs("looking")[0].text == "looking 85.0\n"
    assert person.errors(table) == ["NotRun"]
    person.insert("book.table(users)  # as if split off", above="If there is no table")
    person.run("run-cell", at="as if split off")
    assert person.errors("as if split off") == ["NotRun"]
    person.run("delete-cell", at="as if split off")
    person.run("delete-cell", at="4O")
    person.run("run-cell", at=table)
    assert "has yet to run" in person.outputs(table)[0].traceback[0]
    person.run("run-all-below", at=solve)
    assert "Saved as" in str(person.outputs()[-1])

    # New parameters, and then straight to the table.
    person.edit("(4, 4)]", "(4, 4), (2, 3)]")
    person.run("run-cell", at=parameters)
    person.run("run-cell", at=table)
    assert person.errors(table) == ["NameError"]
    assert Path(TABLE).read_bytes() == saved

    # A run that saves its positions and then fails leaves no table beside them.
    person.edit('link = "paper"', 'link = "fibre"')
    person.run("run-all-below", at=parameters)
    assert "Saved as" not in str(person.outputs())
    assert not Path(TABLE).exists()
    assert any(Path("runs/replaced").rglob("your_room.csv"))

    person.edit('link = "fibre"', 'link = "paper"')

    # An error after the last parameter, in a kernel that has not yet seen the cells below.
    person.page.evaluate(f"{NOTEBOOK}.sessionContext.restartKernel()")
    person.edit("gains_transpose = None", "gains_transpose = None\nfov_deg = forty")
    for cell in "import nomavlc", parameters, "read_room(scenario":
        person.run("run-cell", at=cell)
    assert person.errors("read_room(scenario")[0] == "NotRun"

    person.insert("import math", above="import nomavlc")
    person.run("run-all-cells")
    person.edit("forty", "40")
    person.insert("seed = 1", above="def as_typed", tags=["parameters"])  # as if it were split
    person.run("run-all-cells")
    assert len(pd.read_csv(TABLE)) == 3

    person.page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    assert "(2, 3)]" in Path("your_room.ipynb").read_text("utf-8")
    assert Path("your_room.py").read_bytes() == (NOTEBOOKS / "your_room.py").read_bytes()
