"""Any accepted form of a table reads back the same, and any damaged cell is named."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import nomavlc as nv

pytestmark = pytest.mark.filterwarnings("error")
SEEDED = settings(derandomize=True, max_examples=150, deadline=None, database=None)
DAMAGE = ["", "oops", "#DIV/0!", "#N/A", "NaN", "inf", "1e999", "1.2.3", "-", "=A1", "1e-", "2x"]
FORMS = st.fixed_dictionaries(
    {
        "kind": st.sampled_from([",", ";", "\t", "|", " ", ", ", "xlsx"]),
        "comma": st.booleans(),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "title": st.sampled_from([None, "Survey of the office on Monday last week", "# measured"]),
        "header": st.booleans(),
        "labels": st.booleans(),
        "quoted": st.booleans(),
    }
)


def table(read, seed, height, width):
    """Values that are no sum or series, as those that Hypothesis likes best often are."""
    generator = np.random.default_rng(seed)
    if read is nv.read_positions:
        return read, generator.uniform(0.1, 4.9, (height + 4, min(width, 3))).round(3).tolist()
    is_linked = generator.random((height, width)) > 0.1
    return read, (is_linked * generator.uniform(1e-7, 2e-5, (height, width))).tolist()


READERS = st.sampled_from([nv.read_positions, nv.read_gains])
TABLES = st.builds(table, READERS, st.integers(0, 20), st.integers(2, 6), st.integers(2, 5))


def write(folder, read, values, form, damage=None):
    """The file, and the row number and column letter of the damaged cell."""
    kind = form["kind"]
    width = len(values[0])
    mark = "," if form["comma"] and "," not in kind else "."
    rows = [[v if kind == "xlsx" else repr(v).replace(".", mark) for v in row] for row in values]
    if damage:
        rows[damage[0]][damage[1]] = damage[2]
    names = (
        list("xyz")[:width]
        if read is nv.read_positions
        else [f"büro_user{i}" for i in range(width)]
    )
    if form["labels"]:
        rows = [[f"café_lamp{i}", *row] for i, row in enumerate(rows)]
    above = [[form["title"]]] if form["title"] else []
    if form["header"]:
        above.append(["name", *names] if form["labels"] else names)
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row in above + rows:
            book.active.append(row)
        book.save(file := folder / "table.xlsx")
    else:
        quote = '"' * form["quoted"]
        lines = [
            kind.join(quote + cell + quote for cell in row) if len(row) > 1 else row[0]
            for row in above + rows
        ]
        (file := folder / "table.txt").write_bytes(
            form["newline"].join(lines).encode(form["encoding"])
        )
    return file, damage and (len(above) + damage[0] + 1, "ABCDEF"[damage[1] + form["labels"]])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@SEEDED
@given(TABLES, FORMS)
def test_a_table_reads_back_the_same(folder, table, form):
    read, values = table
    np.testing.assert_allclose(read(write(folder, read, values, form)[0]), values, rtol=1e-15)


@SEEDED
@given(TABLES, FORMS, st.integers(0, 99), st.integers(0, 99), st.sampled_from(DAMAGE))
def test_a_damaged_cell_is_named(folder, table, form, row, column, text):
    read, values = table
    if form["kind"] == " " and not text:  # spaces cannot say which cell is empty
        text = "?"
    damage = row % len(values), column % len(values[0]), text
    file, (number, letter) = write(folder, read, values, form, damage)
    with pytest.raises(ValueError, match=rf"row {number}: .*\(cell {letter}{number}\)"):
        read(file)


SAVERS = {
    "a.npy": np.save,
    "a.npz": lambda file, values: np.savez_compressed(file, A=values),
    "a.mat": lambda file, values: savemat(file, {"s": {"A": values}}, do_compression=True),
}


@SEEDED
@given(TABLES, st.sampled_from(sorted(SAVERS)), st.integers(0, 99), st.floats(0, 1))
def test_an_array_reads_back_and_its_damage_is_a_value_error(folder, table, name, row, cut):
    (read, values), file = table, folder / name
    SAVERS[name](file, np.array(values))
    assert read(file).tolist() == values
    file.write_bytes(file.read_bytes()[: int(cut * (file.stat().st_size - 8))])
    with pytest.raises(ValueError, match=name):
        read(file)
    values[row % len(values)][0] = np.nan
    SAVERS[name](file, np.array(values))
    with pytest.raises(ValueError, match=f"row {row % len(values) + 1}.*nan"):
        read(file)
