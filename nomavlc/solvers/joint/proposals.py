"""The joint search's moves.

A move may leave a pair without subcarriers or light; its rate of zero then turns the move down.
"""

from typing import NamedTuple

import numpy as np

from nomavlc_core.sinr import RateModel, count_members
from nomavlc_core.support.draws import pick
from nomavlc_core.support.jit import inlined

from .editor import Editor, clear_journal, remove_member, replace_member, set_cell
from .start import Rules

# The kinds of move. Each begins by drawing a user, whose pair and LED it concerns.
_TOGGLE = 0  # the paper's move: the pair takes a subcarrier of its LED, or gives it up
_EXCHANGE = 1  # the LED exchanges two subcarriers
_HAND_OVER = 2  # the LED leaves a subcarrier, and another LED takes it up
_SWAP = 3  # two users change places
_JOIN = 4  # the user joins others who have room
_MOVE_USER = 5  # the user starts a new pair by itself, on any LED
_SPLIT_OFF = 6  # the same, on the LED that it has
_MOVE_PAIR = 7  # the whole pair starts again, on any LED
_REBIND = 8  # the whole pair goes to any LED, and keeps its subcarriers
_TRADE = 9  # two pairs of an LED trade all their subcarriers
_EXCHANGE_EVERYWHERE = 10  # all LEDs exchange two subcarriers, which matters if they differ
_LEND = 11  # with comp: another LED gives the pair a subcarrier, or takes it back
_COPY = 12  # with comp: another LED joins in what this one sends

_SMALL_ROOM_LEDS = 9  # in a larger room, a move stays among this many LEDs and users nearby:
_NEAR_LEDS = 4
_NEAR_USERS = 40


class Choices(NamedTuple):
    """What a move is drawn from."""

    may_be_alone: bool
    most_members: int
    kinds: np.ndarray  # each kind of move, as often as it should be tried
    users: np.ndarray  # those who see an LED
    strongest_led: np.ndarray  # (N,)
    near_users: np.ndarray  # (L, some): the users around each LED
    near_leds: np.ndarray  # (N, some): the LEDs around each user
    movers: np.ndarray  # (M,): room to list the users who move to a new pair


def new_choices(model: RateModel, pairs: np.ndarray, rules: Rules) -> Choices:
    """The choices for the users of these pairs."""
    members = pairs[:, 1:]
    users = np.sort(members[members >= 0])
    n_leds = len(model.snr)
    n_near_leds, n_near_users = n_leds, len(users)
    if n_leds > _SMALL_ROOM_LEDS:
        n_near_leds = _NEAR_LEDS
        n_near_users = max(_NEAR_USERS, _NEAR_LEDS * len(users) // n_leds)
    users_by_light = users[np.argsort(-model.snr[:, users], kind="stable")]
    leds_by_light = np.argsort(-model.snr.T, kind="stable")
    return Choices(
        may_be_alone=rules.may_be_alone,
        most_members=rules.most_members,
        kinds=_kinds_of_move(model, rules),
        users=users,
        strongest_led=model.snr.argmax(axis=0),
        near_users=np.sort(users_by_light[:, :n_near_users]),
        near_leds=np.sort(leds_by_light[:, :n_near_leds]),
        movers=np.zeros(members.shape[1], np.int64),
    )


def _kinds_of_move(model: RateModel, rules: Rules) -> np.ndarray:
    weights = {_TOGGLE: 4, _EXCHANGE: 4, _HAND_OVER: 2, _SWAP: 4}
    if rules.may_be_alone and rules.most_members > 1:
        weights |= {_JOIN: 3, _MOVE_USER: 1}
    else:
        weights |= {_MOVE_USER: 4}
    weights |= {_SPLIT_OFF: 1, _MOVE_PAIR: 1, _REBIND: 2, _TRADE: 1}
    if not model.is_flat:
        weights |= {_EXCHANGE_EVERYWHERE: 2}
    if model.comp:
        weights |= {_LEND: 4, _COPY: 4}
    return np.repeat(list(weights), list(weights.values()))


@inlined
def make_random_move(editor: Editor, choices: Choices, draw: int, second_draw: int) -> None:
    """Edit the state. The journal stays empty if the move that was drawn does not apply."""
    state = editor.state
    n_leds, n_subcarriers = state.allocation.shape
    kind, draw = _pick_from(choices.kinds, draw)
    user, draw = _pick_from(choices.users, draw)
    other_user, draw = _pick_from(choices.near_users[choices.strongest_led[user]], draw)
    k, second_draw = pick(second_draw, n_subcarriers)
    other_k, second_draw = pick(second_draw, n_subcarriers)
    new_led, second_draw = _pick_from(choices.near_leds[user], second_draw)

    pair, other_pair = editor.pair_of_user[user], editor.pair_of_user[other_user]
    led, other_led = state.pairs[pair, 0], state.pairs[other_pair, 0]
    holder = state.allocation[led, k]
    successor = state.allocation[led, other_k]  # who gets the pair's subcarriers if it dissolves
    if successor == pair:
        successor = -1

    clear_journal(editor)
    if kind in (_TOGGLE, _LEND):
        _toggle(editor, led if kind == _TOGGLE else new_led, k, pair)
    elif kind == _EXCHANGE:
        _exchange(editor, led, k, other_k)
    elif kind == _EXCHANGE_EVERYWHERE:
        for each_led in range(n_leds):
            _exchange(editor, each_led, k, other_k)
    elif kind == _COPY:
        if state.allocation[new_led, k] != holder:
            set_cell(editor, new_led, k, holder)
    elif kind == _HAND_OVER:
        if holder >= 0 and state.allocation[other_led, k] < 0:
            set_cell(editor, led, k, -1)
            set_cell(editor, other_led, k, other_pair)
    elif kind == _TRADE:
        if successor >= 0:
            _trade(editor, led, pair, successor)
    elif kind == _SWAP:
        if pair != other_pair:
            replace_member(editor, pair, led, user, other_user)
            replace_member(editor, other_pair, other_led, other_user, user)
    elif kind == _JOIN:
        has_room = state.pairs[other_pair, choices.most_members] < 0
        if has_room and pair != other_pair:
            remove_member(editor, pair, user, other_pair if led == other_led else successor)
            replace_member(editor, other_pair, other_led, -1, user)
    else:
        is_alone = count_members(state.pairs, pair) == 1
        all_move = kind in (_MOVE_PAIR, _REBIND) or is_alone or not choices.may_be_alone
        if kind == _SPLIT_OFF and not all_move:
            new_led = led
        if kind == _REBIND:
            successor = -1
        new_pair = _start_new_pair(editor, choices.movers, user, all_move, new_led, successor)
        if kind == _REBIND:
            for edit in range(editor.n_cell_edits[0]):  # the journal has the cells that it gave up
                set_cell(editor, new_led, editor.edited_cells[edit, 1], new_pair)
        else:
            fair_share = n_leds * n_subcarriers // len(choices.users)
            n_more, _ = pick(second_draw, min(2 * fair_share + 1, n_subcarriers))
            for offset in range(1 + n_more):  # it takes a few subcarriers in a row
                set_cell(editor, new_led, (k + offset) % n_subcarriers, new_pair)


@inlined
def _pick_from(options: np.ndarray, draw: int) -> tuple[int, int]:
    index, draw = pick(draw, len(options))
    return options[index], draw


@inlined
def _toggle(editor: Editor, led: int, k: int, pair: int) -> None:
    has_it = editor.state.allocation[led, k] == pair
    set_cell(editor, led, k, -1 if has_it else pair)


@inlined
def _exchange(editor: Editor, led: int, k: int, other_k: int) -> None:
    holder, other_holder = editor.state.allocation[led, k], editor.state.allocation[led, other_k]
    if holder != other_holder:
        set_cell(editor, led, k, other_holder)
        set_cell(editor, led, other_k, holder)


@inlined
def _trade(editor: Editor, led: int, pair: int, other_pair: int) -> None:
    for k, holder in enumerate(editor.state.allocation[led]):
        if holder in (pair, other_pair):
            set_cell(editor, led, k, other_pair if holder == pair else pair)


@inlined
def _start_new_pair(
    editor: Editor, movers: np.ndarray, user: int, all_move: bool, led: int, successor: int
) -> int:
    """Move a user, or all in its pair, into a vacant row on this LED. Returns that row."""
    pairs = editor.state.pairs
    old_pair = editor.pair_of_user[user]
    n_movers = 0
    for member in pairs[old_pair, 1:]:
        if member == user or (all_move and member >= 0):
            movers[n_movers] = member
            n_movers += 1
    for mover in movers[:n_movers]:
        remove_member(editor, old_pair, mover, successor)
    vacant = 0
    while pairs[vacant, 1] >= 0:
        vacant += 1
    for mover in movers[:n_movers]:
        replace_member(editor, vacant, led, -1, mover)
    return vacant
