"""Changing who is in a pair and who has a subcarrier, in a way that can be undone.

The state has a row of `pairs` for each user, so there is always a vacant row for a new pair. Every
edit first notes what it overwrites in a journal, and `undo` plays that back.
"""

from typing import NamedTuple

import numpy as np

from nomavlc_core.sinr import RateModel
from nomavlc_core.support.jit import inlined
from nomavlc_core.tuned.fast_rates.state import State, assign, is_comp, new_state, set_pair

_MOST_PAIR_EDITS = 16  # in one move: the most is for each of six members to leave and to join


class Editor(NamedTuple):
    """A state, and the edits of the move in progress."""

    state: State
    pair_of_user: np.ndarray  # (N + 1,)
    new_row: np.ndarray  # (1 + M,): room to put a row of `pairs` together

    # The journal. Cells and pairs can be restored independently of each other.
    n_cell_edits: np.ndarray  # (1,)
    edited_cells: np.ndarray  # rows of LED, subcarrier and former pair
    n_pair_edits: np.ndarray  # (1,)
    edited_pairs: np.ndarray
    former_rows: np.ndarray


def new_editor(model: RateModel, rows: np.ndarray) -> Editor:
    """An editor for these rows of pairs, one for each user. Its state is not yet loaded."""
    n_leds, n_users = model.snr.shape
    pair_of_user = np.full(n_users + 1, -1)
    pair_of_user[rows[:, 1:]] = np.arange(len(rows))[:, None]
    most_cell_edits = 2 * n_leds * len(model.noise)
    return Editor(
        state=new_state(model, rows),
        pair_of_user=pair_of_user,
        new_row=np.zeros(rows.shape[1], np.int64),
        n_cell_edits=np.zeros(1, np.int64),
        edited_cells=np.zeros((most_cell_edits, 3), np.int64),
        n_pair_edits=np.zeros(1, np.int64),
        edited_pairs=np.zeros(_MOST_PAIR_EDITS, np.int64),
        former_rows=np.zeros((_MOST_PAIR_EDITS, rows.shape[1]), np.int64),
    )


@inlined
def clear_journal(editor: Editor) -> None:
    """Begin a new move."""
    editor.n_cell_edits[0] = 0
    editor.n_pair_edits[0] = 0


@inlined
def has_edits(editor: Editor) -> bool:
    """Whether the move did anything."""
    return editor.n_cell_edits[0] + editor.n_pair_edits[0] > 0


@inlined
def undo(editor: Editor) -> None:
    """Take back the move, last edit first."""
    for edit in range(editor.n_cell_edits[0] - 1, -1, -1):
        led, k, former_pair = editor.edited_cells[edit]
        assign(editor.state, led, k, former_pair)
    for edit in range(editor.n_pair_edits[0] - 1, -1, -1):
        _set_row(editor, editor.edited_pairs[edit], editor.former_rows[edit])


@inlined
def set_cell(editor: Editor, led: int, k: int, pair: int) -> None:
    """Give an LED's subcarrier k to a pair, or to −1."""
    entry = editor.edited_cells[editor.n_cell_edits[0]]
    editor.n_cell_edits[0] += 1
    entry[0] = led
    entry[1] = k
    entry[2] = editor.state.allocation[led, k]
    assign(editor.state, led, k, pair)


@inlined
def replace_member(editor: Editor, pair: int, led: int, leaving: int, joining: int) -> None:
    """Change one member of a pair on this LED (either may be −1), keeping them in order of gain."""
    state, row = editor.state, editor.new_row
    edit = editor.n_pair_edits[0]
    editor.n_pair_edits[0] += 1
    editor.edited_pairs[edit] = pair
    for place in range(len(row)):
        editor.former_rows[edit, place] = state.pairs[pair, place]
        row[place] = -1

    row[0] = led
    free = 1  # the first free place
    for member in state.pairs[pair, 1:]:
        if member >= 0 and member != leaving:
            row[free] = member
            free += 1
    if joining >= 0:
        joining_snr = state.snr[joining, led] * (1 + 1e-12)
        while free > 1 and state.snr[row[free - 1], led] <= joining_snr:  # weaker ones move back
            row[free] = row[free - 1]
            free -= 1
        row[free] = joining
    _set_row(editor, pair, row)


@inlined
def remove_member(editor: Editor, pair: int, user: int, successor: int) -> None:
    """Take a user out of its pair. If nobody stays, its subcarriers go to the successor."""
    state = editor.state
    own_led = state.pairs[pair, 0]
    replace_member(editor, pair, own_led, user, -1)
    if state.pairs[pair, 1] >= 0:
        return
    first_led, last_led = own_led, own_led
    if is_comp(state.workspace):  # any LED may have carried it
        first_led, last_led = 0, len(state.allocation) - 1
    for led in range(first_led, last_led + 1):
        for k in range(state.allocation.shape[1]):
            if state.allocation[led, k] == pair:
                set_cell(editor, led, k, successor)


@inlined
def _set_row(editor: Editor, pair: int, row: np.ndarray) -> None:
    set_pair(editor.state, pair, row)
    for place in range(1, len(row)):
        editor.pair_of_user[row[place]] = pair
