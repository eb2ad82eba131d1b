# SPDX-License-Identifier: GPL-3.0-or-later
"""Visits every state that a syndrome decoder can reach under a claim."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from .claims import Attempt, Claim, Pattern, Room
from .syndrome_model import State, SyndromeModel

MOST_MOVES = 600_000
MOST_SUSPECTS = 40

PAIR_ERRORS = ([()], [(0,), (1,)], [(0, 1)], [(0,), (1,)])
"""By the error in a turn, which bits of its pair may be wrong. The data decides which are."""
RAIL_ERRORS = {(): (0,), (0,): (1, 3), (1,): (1, 3), (0, 1): (2,)}
"""By its wrong rails, how many quarter turns a symbol may be off."""


class ErrorSource(NamedTuple):
    room: Room
    turn: int = 0
    """The error in the last symbol's phase."""


class Move(NamedTuple):
    """What the channel does in one period."""

    wrong: tuple[int, ...]
    errors: int
    then: ErrorSource


Node = tuple[ErrorSource, State]


class TooLarge(Exception):
    pass


def search_states(model: SyndromeModel, claim: Claim, *, dqpsk: bool) -> Attempt:
    search = _Search(model, claim, dqpsk)
    suspects: list[Pattern] = []
    try:
        suspects.extend(itertools.islice(search.failures(), MOST_SUSPECTS if dqpsk else 1))
    except TooLarge:
        return Attempt(suspects=suspects)
    if suspects:
        return Attempt(suspects=suspects)
    return Attempt(f"a search of all {len(search.came_from):,} reachable decoder states")


class _Search:
    def __init__(self, model: SyndromeModel, claim: Claim, dqpsk: bool) -> None:
        self.model, self.claim, self.dqpsk = model, claim, dqpsk
        block_bits = model.n * model.stride
        self.blocks = 2 if dqpsk and block_bits % 2 else 1
        self.period = self.blocks * block_bits
        self.lag = max(model.skew) // model.stride
        self.error_at = {}
        for block, lane in itertools.product(range(self.blocks), range(model.n)):
            late, offset = divmod(model.position(0, lane), block_bits)
            ahead = model.delay + self.lag - late + block
            self.error_at[block * block_bits + offset] = 1 << ahead * model.n + lane
        self.came_from: dict[Node, tuple[Node | None, tuple[int, ...]]] = {}
        self._moves: dict[ErrorSource, list[tuple[Move, int]]] = {}

    def failures(self) -> Iterator[Pattern]:
        reference = self._symbol(Move((), 0, ErrorSource(Room())), -2) if self.dqpsk else []
        for move in [Move((), 0, ErrorSource(Room())), *reference]:
            # A lead-in is there to take the one pair that a wrong reference spoils.
            channel = ErrorSource(move.then.room) if self.model.lead_in else move.then
            self.came_from.setdefault((channel, State()), (None, move.wrong))
        waiting = deque(self.came_from)
        # Long windows make each move dearer.
        budget = MOST_MOVES // (1 + self.model.delay // 1000)
        while waiting:
            channel, (syndrome, errors, mode) = node = waiting.popleft()
            for move, added in self._moves_from(channel):
                if (budget := budget - 1) < 0:
                    raise TooLarge
                state = State(syndrome ^ added, errors ^ move.errors, mode)
                for _ in range(self.blocks):
                    state, right = self.model.step(state)
                    if not right:
                        yield from self._patterns(node, move.wrong)
                        break
                else:
                    if (move.then, state) not in self.came_from:
                        self.came_from[move.then, state] = node, move.wrong
                        waiting.append((move.then, state))

    def _moves_from(self, channel: ErrorSource) -> list[tuple[Move, int]]:
        if channel not in self._moves:
            moves = [Move((), 0, channel)]
            places = range(0, self.period, 2) if self.dqpsk else sorted(self.error_at)
            for place, following in zip(places, [*places[1:], self.period], strict=True):
                if self.dqpsk:
                    moves = [new for move in moves for new in self._symbol(move, place)]
                else:
                    moves = [new for move in moves for new in self._bit(move, place, following)]
                if len(moves) > MOST_MOVES // 100:
                    raise TooLarge
            self._moves[channel] = [(move, self.model.syndrome(move.errors)) for move in moves]
        return self._moves[channel]

    def _bit(self, move: Move, place: int, following: int) -> Iterator[Move]:
        # The room is counted from the first bit of the period that belongs to this code.
        gap = following - place + (min(self.error_at) if following == self.period else 0)
        yield move._replace(then=ErrorSource(move.then.room.after(gap)))
        if room := self.claim.with_error(move.then.room, place):
            errors = move.errors | self.error_at[place]
            yield Move((*move.wrong, place), errors, ErrorSource(room.after(gap)))

    def _symbol(self, move: Move, place: int) -> Iterator[Move]:
        for rails, turns in RAIL_ERRORS.items():
            room: Room | None = move.then.room
            for rail in (0, 1):
                room = room and (self.claim.with_error(room, rail) if rail in rails else room)
                room = room and room.after(1)
            for turn in turns if room else ():
                assert room is not None
                wrong = (*move.wrong, *(place + rail for rail in rails))
                for pair in PAIR_ERRORS[(turn - move.then.turn) % 4]:
                    errors = sum(self.error_at.get(place + bit, 0) for bit in pair)
                    yield Move(wrong, move.errors | errors, ErrorSource(room, turn))

    def _patterns(self, last: Node | None, wrong: tuple[int, ...]) -> Iterator[Pattern]:
        periods = [wrong]
        while last is not None:
            last, wrong = self.came_from[last]
            periods.append(wrong)
        # The first entry is the reference symbol, which takes two rails ahead of the bits.
        opening, *rest = reversed(periods)
        places = [*opening, *(i * self.period + at for i, each in enumerate(rest) for at in each)]
        pattern = [place + 2 * self.dqpsk for place in places]
        if opening:
            yield pattern
        # Past the fill that skew and lead-in put at the start of a frame.
        yield [place + (self.lag + self.model.lead_in + 1) * self.period for place in pattern]
