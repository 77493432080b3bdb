"""A table as a CSV file."""

import pandas as pd

from nomavlc.notebook.tables import as_csv


def test_a_saved_table_keeps_the_labels_in_its_index_and_its_headings_as_text():
    rates = pd.DataFrame({"room": ["a", "b"], "=best": [1, 2]})
    assert as_csv(rates.groupby("room").max()) == b"room,'=best\na,1\nb,2\n"
