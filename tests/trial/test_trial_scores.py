# SPDX-License-Identifier: GPL-3.0-or-later
"""A trial's plan, counts and verdict, without a signal."""

import tracemalloc
from contextlib import suppress

import numpy as np
import pytest
from gnuradio.burstfec.cli.trial import ROUNDS_TO_A_RECORDING
from gnuradio.burstfec.trial import DEFAULT_ENTRIES
from gnuradio.burstfec.trial.plan import MAGIC, Plan, read_plan
from gnuradio.burstfec.trial.schedule import Schedule
from gnuradio.burstfec.trial.scores import Scoreboard, judge
from gnuradio.burstfec.trial.table import rows
from hypothesis import given, settings
from hypothesis import strategies as st

PLAN = Plan(1, None, ("uncoded()", "fast", "robust"), (1000, 740, 240))
BITS = 8000


def report(errors):
    status = "failed" if errors else "clean"
    sizes = {"data_bits": BITS, "coded_bits": BITS}
    return {"status": status, "data_errors": errors, "errors": range(errors), **sizes}


def scores_of(errors, plan=PLAN):
    """`errors` has a row for each round, and a column for each entry."""
    board, entries = Scoreboard(plan, 1e5), len(plan.names)
    board.expect(0, len(errors) * entries)
    for round_, row in enumerate(errors):
        for place, entry in enumerate(plan.order(round_)):
            board.add(round_ * entries + place, report(int(row[entry])))
    return board.scores()


@pytest.mark.parametrize(
    "entries",
    [
        DEFAULT_ENTRIES,
        ("uncoded", "Robust", "custom", "wyner_ash(m=2) | dqpsk()"),
        ("uncoded", "fast", "conv(polys=[79, 109]) | matrix(rows=8192, cols=16)"),
        ("standard", "matrix(rows=100, cols=200)", "matrix(rows=100, cols=300)"),
        ("standard", "golay() | forney(branches=100, step=2)"),
    ],
)
def test_all_entries_take_about_the_same_time(entries):
    plan = Plan.of(entries, 1, 7)
    assert min(plan.symbols) > 0.89 * max(plan.symbols)
    assert read_plan(plan.packet(1)) == (plan, 1)


@settings(deadline=None)
@given(st.lists(st.tuples(st.integers(len(MAGIC), 50), st.integers(0, 255))), st.integers(6, 70))
def test_a_damaged_plan_is_read_or_refused(changes, length):
    packet = bytearray(PLAN.packet(0))
    for at, value in changes:
        packet[at] = value
    with suppress(ValueError):
        plan, _ = read_plan(bytes(packet[:length]))
        assert plan.frames and all(name.isprintable() for name in plan.names)


def test_periodic_fades_favour_no_entry():
    for period in 2, 3, 6:
        hit = [PLAN.order(at // 3)[at % 3] for at in range(0, 900 * period, period)]
        assert np.all(abs(np.bincount(hit) - 300) < 50)


def test_entries_that_lose_every_frame_rank_by_their_errors():
    errors = np.random.default_rng(1).poisson([400, 40, 200], (20, 3))
    verdict = judge(scores_of(errors))
    assert (verdict.ranking, verdict.winner) == ([1, 2, 0], 1)
    assert verdict.sentence.startswith("No entry delivered a frame. The winner is entry 2, fast")


def test_a_winner_needs_enough_frames():
    few, many = (judge(scores_of(np.zeros((rounds, 3)))) for rounds in (3, 30))
    assert few.winner is None and "cannot tell" in few.sentence and many.winner == 0


def test_an_entry_that_has_not_had_its_turn_has_no_speed():
    scores = Scoreboard(PLAN, 1e5).scores()
    assert scores[0].as_json()["delivered_per_second"] is None
    assert rows(scores, [0])[0][-3:] == ("unknown",) * 3


def test_the_default_rounds_name_a_winner_on_a_clean_path():
    plan = Plan.of(DEFAULT_ENTRIES, ROUNDS_TO_A_RECORDING, 1)
    assert judge(scores_of(np.zeros((plan.rounds, len(plan.names))), plan)).winner == 0


def test_the_fastest_with_no_loss_is_named_too():
    errors = np.zeros((100, 3))
    errors[0, 0] = 1
    verdict = judge(scores_of(errors))
    assert verdict.winner == 0 and verdict.sentence.endswith("lost no frame is entry 2, fast.")


@pytest.mark.parametrize(("rounds", "outage"), [(30, 1), (320, 8)])
def test_intervals_hold_when_errors_and_losses_come_together(rounds, outage):
    rng, twins, held = np.random.default_rng(2), Plan(1, None, ("fast",) * 4, (740,) * 4), []
    for _ in range(25):
        hit = np.repeat(rng.random((rounds // outage, 4)) < 0.2, outage, axis=0)
        scores = scores_of(hit * rng.integers(1, 2000, hit.shape), twins)
        assert judge(scores).winner is None
        for score in scores:
            truths = (score.after, 0.2 * 1000 / BITS), (score.frame_loss, 0.2)
            held.append([each.low <= truth <= each.high for each, truth in truths])
    assert np.all(np.mean(held, axis=0) >= 0.9)


def hear(schedule, board, round_, entries=(0, 1, 2)):
    """Rounds follow each other with no plan between them."""
    for place, entry in enumerate(PLAN.order(round_)):
        if entry in entries:
            time = (round_ + place / 3) * sum(PLAN.symbols)
            position = schedule.position_of(128 * entry + round_ % 128, time)
            if schedule.take_frame(position, time) is not None:
                board.add(position, report(0))


def test_an_outage_longer_than_the_header_can_count():
    board = Scoreboard(PLAN, 1e5)
    schedule = Schedule(PLAN, board, 1000, 1000 * sum(PLAN.symbols))
    for round_, entries in (998, (0, 1, 2)), (999, (1,)), (999, (1,)), (1397, (0, 1, 2)):
        hear(schedule, board, round_, entries)
    counts = [(score.frames, score.unheard_frames) for score in board.scores()]
    assert counts == [(400, 398), (400, 397), (400, 398)]
    schedule.take_plan(4_000_000_998, 0)
    assert [score.frames for score in board.scores()] == [4_000_000_000] * 3


def test_memory_does_not_grow_with_the_rounds():
    board = Scoreboard(PLAN, 1e5)
    schedule, used = Schedule(PLAN, board, 0, 0), []
    tracemalloc.start()
    for round_ in range(600):
        hear(schedule, board, round_)
        if round_ in (199, 599):
            used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert used[1] - used[0] < 5000
    assert [(score.frames, score.lost_frames) for score in board.scores()] == [(600, 0)] * 3
