"""Putting the rows of a sweep, which arrive in any order, into one table."""

import pandas as pd

from .tasks import Row

_ROWS_IN_A_CHUNK = 500  # as dicts, rows take many times the memory that they take in a table


class Collector:
    """Gathers rows, and gives them back in the order of the points and their drops."""

    def __init__(self, grid: pd.DataFrame, places: list[str], realizations: int) -> None:
        """`grid` has a row for each point with its labels, and `places` says the same in words."""
        self.grid = grid
        self.places = places
        self.realizations = realizations
        # Drops are numbered through the whole sweep. The earliest one sets the columns' order.
        self.earliest: tuple[int, list[str]] | None = None
        self.chunks: list[pd.DataFrame] = []
        self.rows: list[Row] = []
        self.drop_of_row: list[int] = []

    def add(self, point: int, realization: int, rows: list[Row]) -> None:
        """Take one drop's rows."""
        if not rows:
            return
        drop = point * self.realizations + realization
        self._check_columns(drop, list(rows[0]))
        self.rows += rows
        self.drop_of_row += [drop] * len(rows)
        if len(self.rows) >= _ROWS_IN_A_CHUNK:
            self._close_chunk()

    def table(self) -> pd.DataFrame:
        """The swept columns, `realization`, and the rows' own columns."""
        self._close_chunk()
        if self.earliest is None:
            return self.grid.iloc[:0].assign(realization=0)
        measured = pd.concat(self.chunks)[self.earliest[1]]
        self.chunks.clear()
        measured = measured.sort_index(kind="stable").infer_objects()
        points, realizations = divmod(measured.index.to_numpy(), self.realizations)
        labels = self.grid.iloc[points].assign(realization=realizations)
        return pd.concat([labels.reset_index(drop=True), measured.reset_index(drop=True)], axis=1)

    def _close_chunk(self) -> None:
        if self.rows:
            self.chunks.append(pd.DataFrame(self.rows, index=self.drop_of_row))
            self.rows, self.drop_of_row = [], []

    def _check_columns(self, drop: int, columns: list[str]) -> None:
        """Only a user's experiment can get these wrong."""
        if self.earliest is None:
            self.earliest = drop, columns
            for name in columns:
                if name == "realization" or name in self.grid:
                    raise ValueError(
                        f"the experiment returned a column {name!r} in {self._in_words(drop)}, but "
                        "the sweep makes that column itself; leave it out, or give it another name"
                    )
        earliest_drop, expected = self.earliest
        if set(columns) != set(expected):
            raise ValueError(
                f"the experiment returned the columns {columns} in {self._in_words(drop)}, but "
                f"{expected} in {self._in_words(earliest_drop)}; return the same ones every time, "
                "with NaN for a missing value"
            )
        if drop < earliest_drop:
            self.earliest = drop, columns

    def _in_words(self, drop: int) -> str:
        point, realization = divmod(drop, self.realizations)
        return f"realization {realization}{self.places[point]}"
