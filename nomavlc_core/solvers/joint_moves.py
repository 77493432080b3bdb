"""The joint search's moves. Each edits the state through a journal, so that it can be undone.

A move may leave a pair without subcarriers or light; its rate of zero then turns the move down.
"""

from typing import NamedTuple

import numpy as np

from .._jit import inlined
from .draws import pick
from .state import State, assign, set_pair

_CELL, _PAIR = 0, 1


class Editor(NamedTuple):
    """A state with a row of `pairs` for each user, many of them vacant, and its pending edits."""

    state: State
    users: np.ndarray  # those who see an LED
    pair_of_user: np.ndarray  # (N + 1,)
    may_split: bool  # whether a user may be alone
    may_join: bool  # whether users may share
    journal: np.ndarray  # rows: the kind of edit, then the arguments that undo it
    length: np.ndarray  # (1,): rows of the journal in use


@inlined
def propose(editor: Editor, draw: int, second_draw: int) -> None:
    """Make a random move. The journal stays empty if the move drawn does not apply."""
    state = editor.state
    n_leds, width = state.allocation.shape
    kind, draw = pick(draw, 20)
    index, draw = pick(draw, len(editor.users))
    other_index, draw = pick(draw, len(editor.users))
    k, second_draw = pick(second_draw, width)
    other_k, second_draw = pick(second_draw, width)
    new_led, second_draw = pick(second_draw, n_leds)
    user, other_user = editor.users[index], editor.users[other_index]
    pair, other_pair = editor.pair_of_user[user], editor.pair_of_user[other_user]
    led, other_led = state.pairs[pair, 0], state.pairs[other_pair, 0]
    holder, other_holder = state.allocation[led, k], state.allocation[led, other_k]
    partner = state.pairs[pair, 1] + state.pairs[pair, 2] - user
    other_partner = state.pairs[other_pair, 1] + state.pairs[other_pair, 2] - other_user
    heir = -1 if other_holder == pair else other_holder

    editor.length[0] = 0
    if kind < 4:  # the paper's move
        _set_cell(editor, led, k, -1 if holder == pair else pair)
    elif kind < 8:  # an LED exchanges two subcarriers
        if holder != other_holder:
            _set_cell(editor, led, k, other_holder)
            _set_cell(editor, led, other_k, holder)
    elif kind < 10:  # one LED leaves a subcarrier, and another takes it up
        if holder >= 0 and state.allocation[other_led, k] < 0:
            _set_cell(editor, led, k, -1)
            _set_cell(editor, other_led, k, other_pair)
    elif kind < 14:  # two users change places
        if pair != other_pair:
            _seat(editor, pair, led, other_user, partner)
            _seat(editor, other_pair, other_led, user, other_partner)
    elif kind < 17 and editor.may_join and editor.may_split:  # a user joins one who is alone
        if other_partner < 0 and pair != other_pair:
            _leave(editor, pair, partner, other_pair if led == other_led else heir)
            _seat(editor, other_pair, other_led, user, other_user)
    else:  # a user, or its whole pair, starts afresh on a few subcarriers
        whole = kind == 19 or partner < 0 or not editor.may_split
        target = led if kind == 18 and not whole else new_led
        _leave(editor, pair, -1 if whole else partner, heir)
        vacant = 0
        while state.pairs[vacant, 1] >= 0:
            vacant += 1
        _seat(editor, vacant, target, user, partner if whole else -1)
        fair_share = n_leds * width // len(editor.users)
        more, _ = pick(second_draw, min(2 * fair_share + 1, width))
        for step in range(1 + more):
            _set_cell(editor, target, (k + step) % width, vacant)


@inlined
def undo(editor: Editor) -> None:
    """Take back the last move."""
    for index in range(editor.length[0] - 1, -1, -1):
        row = editor.journal[index]
        if row[0] == _CELL:
            assign(editor.state, row[1], row[2], row[3])
        else:
            _place(editor, row[1], row[2], row[3], row[4])


@inlined
def _leave(editor: Editor, pair: int, staying: int, heir: int) -> None:
    """Reduce a pair to the user who stays. If nobody does, its subcarriers go to the heir."""
    led = editor.state.pairs[pair, 0]
    _seat(editor, pair, led, staying, -1)
    if staying < 0:
        for k in range(editor.state.allocation.shape[1]):
            if editor.state.allocation[led, k] == pair:
                _set_cell(editor, led, k, heir)


@inlined
def _seat(editor: Editor, pair: int, led: int, first: int, second: int) -> None:
    """Fill a row of `pairs`; the user with the higher gain is the strong one."""
    state = editor.state
    if second >= 0 and state.snr[second, led] > state.snr[first, led] * (1 + 1e-12):
        first, second = second, first
    _note(editor, _PAIR, pair, state.pairs[pair, 0], state.pairs[pair, 1], state.pairs[pair, 2])
    _place(editor, pair, led, first, second)


@inlined
def _place(editor: Editor, pair: int, led: int, strong: int, weak: int) -> None:
    set_pair(editor.state, pair, led, strong, weak)
    editor.pair_of_user[strong] = editor.pair_of_user[weak] = pair


@inlined
def _set_cell(editor: Editor, led: int, k: int, pair: int) -> None:
    _note(editor, _CELL, led, k, editor.state.allocation[led, k], 0)
    assign(editor.state, led, k, pair)


@inlined
def _note(editor: Editor, kind: int, first: int, second: int, third: int, fourth: int) -> None:
    row = editor.journal[editor.length[0]]
    row[0], row[1], row[2], row[3], row[4] = kind, first, second, third, fourth
    editor.length[0] += 1
