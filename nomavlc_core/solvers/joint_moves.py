"""The joint search's moves. Each edits the state through a journal, so that it can be undone.

A move may leave a pair without subcarriers or light; its rate of zero then turns the move down.
"""

from typing import NamedTuple

import numpy as np

from .._draws import pick
from .._jit import inlined
from .state import State, assign, is_comp, set_pair

_CELL = -1  # in place of a pair's number, marks a journal row that restores a cell


class Editor(NamedTuple):
    """A state with a row of `pairs` for each user, many of them vacant, and its pending edits."""

    state: State
    users: np.ndarray  # those who see an LED
    pair_of_user: np.ndarray  # (N + 1,)
    may_split: bool  # whether a user may be alone
    most_users: int  # in one pair or cluster
    kinds: np.ndarray  # the kinds of move, each as often as it should be tried
    home: np.ndarray  # (N,): each user's strongest LED
    near: np.ndarray  # (L, some): the users around each LED
    near_leds: np.ndarray  # (N, some): the LEDs around each user
    journal: np.ndarray  # rows: a pair and its former row, or _CELL, LED, subcarrier, former pair
    length: np.ndarray  # (1,): rows of the journal in use
    row: np.ndarray  # (2, 1 + M) scratch


_TOGGLE, _EXCHANGE, _HAND_OVER, _SWAP, _JOIN, _AFRESH, _AFRESH_HERE, _ALL_AFRESH = range(8)
_COLUMNS, _LEND, _COPY = range(8, 11)


def move_kinds(may_join: bool, ordered: bool, comp: bool) -> np.ndarray:
    """`Editor.kinds`. Unequal subcarriers and joint transmission each add moves of their own."""
    often = {_TOGGLE: 4, _EXCHANGE: 4, _HAND_OVER: 2, _SWAP: 4, _JOIN: 3 * may_join}
    often |= {_AFRESH: 4 - 3 * may_join, _AFRESH_HERE: 1, _ALL_AFRESH: 1}
    often |= {_COLUMNS: 2 * ordered, _LEND: 4 * comp, _COPY: 4 * comp}
    return np.repeat(list(often), list(often.values()))


@inlined
def propose(editor: Editor, draw: int, second_draw: int) -> None:
    """Make a random move. The journal stays empty if the move drawn does not apply."""
    state = editor.state
    n_leds, width = state.allocation.shape
    index, draw = pick(draw, len(editor.kinds))
    kind = editor.kinds[index]
    index, draw = pick(draw, len(editor.users))
    user = editor.users[index]
    index, draw = pick(draw, editor.near.shape[1])
    other_user = editor.near[editor.home[user], index]
    k, second_draw = pick(second_draw, width)
    other_k, second_draw = pick(second_draw, width)
    index, second_draw = pick(second_draw, editor.near_leds.shape[1])
    new_led = editor.near_leds[user, index]
    pair, other_pair = editor.pair_of_user[user], editor.pair_of_user[other_user]
    led, other_led = state.pairs[pair, 0], state.pairs[other_pair, 0]
    holder, other_holder = state.allocation[led, k], state.allocation[led, other_k]
    heir = -1 if other_holder == pair else other_holder

    editor.length[0] = 0
    if kind in (_TOGGLE, _LEND):  # the paper's move, on the pair's own LED or on another
        led = led if kind == _TOGGLE else new_led
        _set_cell(editor, led, k, -1 if state.allocation[led, k] == pair else pair)
    elif kind in (_EXCHANGE, _COLUMNS):  # one LED exchanges two subcarriers, or all do
        for each in range(led, led + 1) if kind == _EXCHANGE else range(0, n_leds):
            holder, other_holder = state.allocation[each, k], state.allocation[each, other_k]
            if holder != other_holder:
                _set_cell(editor, each, k, other_holder)
                _set_cell(editor, each, other_k, holder)
    elif kind == _COPY:  # another LED joins in what this one sends
        if state.allocation[new_led, k] != holder:
            _set_cell(editor, new_led, k, holder)
    elif kind == _HAND_OVER:  # one LED leaves a subcarrier, and another takes it up
        if holder >= 0 and state.allocation[other_led, k] < 0:
            _set_cell(editor, led, k, -1)
            _set_cell(editor, other_led, k, other_pair)
    elif kind == _SWAP:  # two users change places
        if pair != other_pair:
            _seat(editor, pair, led, user, other_user)
            _seat(editor, other_pair, other_led, other_user, user)
    elif kind == _JOIN:  # a user joins others who have room
        if state.pairs[other_pair, editor.most_users] < 0 and pair != other_pair:
            _leave(editor, pair, user, other_pair if led == other_led else heir)
            _seat(editor, other_pair, other_led, -1, user)
    else:  # a user, or its whole pair, starts afresh on a few subcarriers
        movers = editor.row[1]
        for place in range(1, len(movers)):
            movers[place] = state.pairs[pair, place]
        is_alone = len(movers) == 2 or movers[2] < 0
        whole = kind == _ALL_AFRESH or is_alone or not editor.may_split
        target = led if kind == _AFRESH_HERE and not whole else new_led
        for mover in movers[1:]:
            if mover == user or (whole and mover >= 0):
                _leave(editor, pair, mover, heir)
        vacant = 0
        while state.pairs[vacant, 1] >= 0:
            vacant += 1
        for mover in movers[1:]:
            if mover == user or (whole and mover >= 0):
                _seat(editor, vacant, target, -1, mover)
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
            _place(editor, row[0], row[1 : 1 + editor.row.shape[1]])


@inlined
def _leave(editor: Editor, pair: int, user: int, heir: int) -> None:
    """Take a user out of its pair. If nobody stays, the LED's subcarriers go to the heir."""
    state, led = editor.state, editor.state.pairs[pair, 0]
    _seat(editor, pair, led, user, -1)
    if state.pairs[pair, 1] < 0:
        for each in range(0, len(state.allocation)) if is_comp(state.wide) else range(led, led + 1):
            for k in range(state.allocation.shape[1]):
                if state.allocation[each, k] == pair:
                    _set_cell(editor, each, k, heir)


@inlined
def _seat(editor: Editor, pair: int, led: int, leaving: int, joining: int) -> None:
    """Change one member of a pair (either may be −1), keeping them in the order of their gains."""
    state, row, entry = editor.state, editor.row[0], editor.journal[editor.length[0]]
    editor.length[0] += 1
    entry[0], entry[1], row[0], size = pair, state.pairs[pair, 0], led, 1
    for place in range(1, len(row)):
        member = entry[1 + place] = state.pairs[pair, place]
        row[place] = -1
        if member >= 0 and member != leaving:
            row[size], size = member, size + 1
    if joining >= 0:
        while size > 1 and state.snr[row[size - 1], led] <= state.snr[joining, led] * (1 + 1e-12):
            row[size], size = row[size - 1], size - 1
        row[size] = joining
    _place(editor, pair, row)


@inlined
def _place(editor: Editor, pair: int, row: np.ndarray) -> None:
    set_pair(editor.state, pair, row)
    for place in range(1, len(row)):
        editor.pair_of_user[row[place]] = pair


@inlined
def _set_cell(editor: Editor, led: int, k: int, pair: int) -> None:
    entry = editor.journal[editor.length[0]]
    entry[0], entry[1], entry[2], entry[3] = _CELL, led, k, editor.state.allocation[led, k]
    editor.length[0] += 1
    assign(editor.state, led, k, pair)
