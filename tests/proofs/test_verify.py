# SPDX-License-Identifier: GPL-3.0-or-later
"""The verifier, against the exact figures of the literature and against the real decoders."""

import json
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.core.structure import stages_of
from gnuradio.burstfec.proofs import bounds
from gnuradio.burstfec.proofs.claims import Claim
from gnuradio.burstfec.proofs.provers.polynomial import tells_apart
from gnuradio.burstfec.proofs.syndrome_model import State, SyndromeModel
from gnuradio.burstfec.proofs.trials import Trials
from gnuradio.burstfec.proofs.verification import _attempt, judge
from gnuradio.burstfec.proofs.wyner_ash import corrects_bursts
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import cli, flipped, random_bits, vectors

KNOWN = vectors("convolutional")
HAGELBARGER = {
    (2, 1): (2, 7),
    (2, 2): (4, 13),
    (2, 3): (6, 19),
    (2, 4): (8, 25),
    (2, 5): (10, 31),
    (3, 1): (3, 26),
    (3, 2): (6, 50),
    (3, 3): (9, 74),
    (4, 1): (4, 47),
    (4, 2): (8, 91),
    (5, 1): (5, 99),
    (5, 2): (10, 194),
}
GUARDS = {
    "bpm": (0, [6, 15, 28, 45, 66, 91, 120]),
    "iwadare1": (1, [9, 26, 51, 84, 125, 174, 231]),
    "iwadare2": (0, [7, 23, 51, 94, 155, 237, 343]),
    "hsu": (1, [11, 26, 47, 74, 107, 146, 191]),
    "rodgers": (0, [7, 20, 39, 64, 95, 132, 175]),
}
EXACT = {
    **{f"hagelbarger(n={n}, spread={k})": held for (n, k), held in HAGELBARGER.items()},
    **{
        f"{family}(n={n})": (n + extra, guard)
        for family, (extra, guards) in GUARDS.items()
        for n, guard in enumerate(guards, 2)
    },
    **{f"min_constraint(n={n})": (n, 2 * n * n - 1) for n in (2, 3, 4)},
    **{f"diffuse(spread={x})": (2 * x, 6 * x + 2) for x in (2, 3, 4, 5, 6, 500)},
    "single_error()": (1, 3),
    "gallager(span=50)": (6, 152),
    "sullivan(span=50)": (7, 232),
    "hsu(n=3, depth=2)": (7, 50),
    "rodgers(n=3, depth=3)": (9, 56),
    "bpm(n=3, depth=3)": (9, 45),
    "hagelbarger(n=2, spread=1, depth=2)": (4, 15),
    "single_error(depth=3)": (1, 7),
    "single_error(depth=5, interleave=bit)": (5, 15),
    "rodgers(n=3, depth=4, interleave=bit)": (12, 80),
    "dqpsk_threshold(decoder=syndrome) | dqpsk()": (2, 38),
}
UNALIGNED = {
    **{f"bpm(n={n})": (min(2, n - 1), 2 * n * n - 1) for n in (2, 3, 4, 5, 6, 7, 8, 12)},
    "bpm(n=3, depth=3)": (8, 47),
}
EXAMPLES = [spec for family in burstfec.families() for spec in family.examples]
GUARANTEED = [spec for spec in EXAMPLES if getattr(burstfec.code(spec).guarantee, "burst", 0)]


def assert_really_fails(spec, verdict, alignment=1):
    """Replays a counter-example without the verifier's help."""
    assert verdict.result == "refuted"
    blocks = sorted({place // alignment for place in verdict.errors})
    bursts = np.split(blocks, 1 + np.flatnonzero(np.diff(blocks) > verdict.guard // alignment))
    assert all((burst[-1] - burst[0] + 1) * alignment <= verdict.burst for burst in bursts)
    code = burstfec.code(spec)
    frames = (random_bits(verdict.errors[-1] + 4 * code.latency + 64, seed) for seed in range(200))
    assert any(
        not np.array_equal(
            code.decode(flipped(code.encode(data), verdict.errors), length=len(data)).bits, data
        )
        for data in frames
    )


def assert_exact(spec, found, figures):
    assert (found.claim.burst, found.claim.guard, found.claim.result) == (*figures, "proved")
    assert found.tight
    assert_really_fails(spec, found.longer_burst, found.alignment)
    assert_really_fails(spec, found.shorter_guard, found.alignment)


@pytest.mark.parametrize("spec", EXACT)
def test_exact_figures_are_proved_and_tight(spec):
    assert_exact(spec, burstfec.verify(spec), EXACT[spec])


@pytest.mark.parametrize("spec", UNALIGNED)
def test_bpm_on_bursts_that_lie_anywhere(spec):
    assert_exact(spec, burstfec.verify(spec, *UNALIGNED[spec]), UNALIGNED[spec])


@pytest.mark.parametrize(
    "spec",
    [
        *GUARANTEED,
        "fire(burst=5, k=265) | matrix(rows=8, cols=279)",
        "fire(burst=5, k=265) | matrix(rows=8, cols=279) | dqpsk()",
        "cyclic(n=15, k=5) | forney(branches=4, step=7)",
        "cyclic(n=7, k=3) | ramsey(n1=8, n2=20)",
        "hsu(n=2) | matrix(rows=6, cols=20)",
        "rodgers(n=4, depth=5, interleave=bit) | dqpsk()",
        "iwadare1(n=2, depth=1001, interleave=bit)",
    ],
)
def test_every_stated_guarantee_is_proved(spec):
    code = burstfec.code(spec)
    held = code.guarantee
    assert judge(code, Claim(held.burst, held.guard, held.alignment)).result == "proved"


def test_the_soft_decoder_keeps_the_slack_of_the_hard_one():
    assert burstfec.verify("wyner_ash(m=4, depth=2) | dqpsk()", guard=64).claim.result == "proved"


@given(
    spec=st.sampled_from(
        [
            "hsu(n=2, depth=2)",
            "bpm(n=3, depth=2)",
            "hagelbarger(n=2, spread=2)",
            "diffuse(spread=2)",
            "wyner_ash(m=3, depth=2)",
            "wyner_ash(m=3, depth=2) | dqpsk()",
            "cyclic(n=15, k=9)",
            "cyclic(n=7, k=3) | matrix(rows=3, cols=7)",
            "single_error() | forney(branches=3, step=2)",
        ]
    ),
    burst=st.integers(1, 8),
    guard=st.integers(0, 60),
)
def test_no_proof_survives_where_sampling_finds_a_failure(spec, burst, guard):
    code, claim = burstfec.code(spec), Claim(burst, guard)
    assert not (_attempt(code, claim).proof and Trials(code).sample(claim))


@pytest.mark.parametrize(
    "spec",
    [
        "hagelbarger(n=4)",
        "hsu(n=4)",
        "bpm(n=5)",
        "rodgers(n=4)",
        "diffuse(spread=3)",
        "gallager(span=12, hold=10)",
        "sullivan(span=12, hold=10)",
        "wyner_ash(m=4)",
    ],
)
def test_the_model_is_the_real_decoder_even_when_overloaded(spec):
    code = burstfec.code(spec)
    model = SyndromeModel.of(stages_of(code)[0])
    n, blocks = model.n, 600
    errors = (
        np.random.default_rng(1).random((blocks, n)) < np.linspace(0.2, 0, blocks)[:, None] ** 2 * 4
    )
    k = model.information.bit_count()
    wrong = [model.position(*place) for place in np.argwhere(errors)]
    got = code.decode(flipped(code.encode(np.zeros(2 * blocks * k, np.uint8)), wrong)).bits

    state, right = State(), []
    for block in errors:
        arrived = sum(int(bit) << lane for lane, bit in enumerate(block)) << model.delay * n
        state = State(
            state.syndrome ^ model.syndrome(arrived), state.errors ^ arrived, state.burst_mode
        )
        state, ok = model.step(state)
        right.append(ok)
    expected = ~got.reshape(-1, k).any(axis=1)[: blocks - model.delay]
    assert right[model.delay :] == expected.tolist()
    assert not expected.all()


@pytest.mark.parametrize("vector", KNOWN["syndromes"], ids=lambda vector: vector["source"])
def test_printed_syndromes(vector):
    keys = ", ".join(f"{key}={value}" for key, value in vector["params"].items())
    facts = stages_of(burstfec.code(f"{vector['family']}({keys.replace('K', 'spread')})"))[
        0
    ].describe()
    syndrome = np.zeros(100, int)
    for block, lane in vector["errors"]:
        syndrome[block + np.array(facts.syndrome.taps[0][lane])] ^= 1
    assert "".join(map(str, syndrome)).startswith(vector["syndrome"])


@pytest.mark.parametrize("vector", KNOWN["wyner_ash"])
def test_wyner_and_ash(vector):
    columns = [sum(1 << tap for tap in taps) for taps in vector["taps"]]
    aligned = vector["type"] == "B2"
    assert corrects_bursts(columns, vector["N"], vector["b"], aligned=aligned) == vector["ok"]


@pytest.mark.parametrize("vector", KNOWN["bounds"])
def test_bounds(vector):
    n, k, burst = vector["n"], vector["k"], vector["b"]
    assert bounds.wyner_ash_window(n, k, burst) == vector["wyner_ash_min_N"]
    assert bounds.gallager_guard(Fraction(k, n), burst) == vector["gallager_min_g"]
    assert bounds.massey_guard(Fraction(k, n), burst) == vector["massey_min_g"]


def test_the_rank_test_agrees_with_the_table_of_efficient_codes():
    for spec in ("cyclic(n=15, k=9)", "cyclic(n=63, k=51)", "cyclic(n=511, k=499)"):
        code = burstfec.code(spec)
        facts, burst = stages_of(code)[0].describe(), code.guarantee.burst
        assert tells_apart(int(facts.generator, 0), facts.n, burst, burst)
        assert not tells_apart(int(facts.generator, 0), facts.n, burst + 1, burst + 1)


@pytest.mark.parametrize(("n", "count", "endless"), [(2, 4, 0), (3, 7, 0), (4, 60, 17)])
def test_the_search_finds_every_minimum_constraint_code(n, count, endless):
    found = json.loads(cli("search", "burst", "--n", n, "--json", "--workers", 1).stdout)
    assert (len(found), sum(code["propagates"] for code in found)) == (count, endless)
    known = [code for code in KNOWN["min_constraint"] if len(code["taps"]) == n - 1]
    assert sorted((c["taps"], c["propagates"]) for c in found) == sorted(
        (c["taps"], c["propagates"]) for c in known
    )


@pytest.mark.parametrize("vector", KNOWN["min_constraint"], ids=lambda vector: str(vector["taps"]))
def test_codes_that_can_propagate_are_refused(vector):
    spec = f"min_constraint(n={len(vector['taps']) + 1}, taps={vector['taps']}"
    if vector["propagates"]:
        with pytest.raises(burstfec.SpecError, match="allow_propagation"):
            burstfec.code(spec + ")")
        spec += ", allow_propagation=true"
    assert burstfec.code(spec + ")").guarantee.burst == len(vector["taps"]) + 1


def test_propagation_is_found_and_is_real():
    spec = "min_constraint(n=4, taps=[[0,2,3,7],[0,1,2,4],[0,3,6,7]], allow_propagation=true)"
    assert burstfec.verify(spec).propagation == "possible"
    code = burstfec.code(spec)
    assert code.decode(flipped(code.encode(np.zeros(3000, np.uint8)), [3, 7])).bits[-100:].any()
    assert burstfec.verify("rodgers(n=5)").propagation == "impossible"
    assert burstfec.verify("gallager(span=50)").propagation == "not seen"


def test_what_is_too_large_to_prove_is_called_sampled():
    text = cli("verify", "hagelbarger(n=16)").stdout.decode()
    assert "sampled" in text.splitlines()[2]
    assert "proved" not in text.splitlines()[2]


def test_a_false_claim_exits_1_with_a_counter_example():
    found = json.loads(
        cli("verify", "cyclic(g=0o171, n=15)", "--burst", 4, "--json", expect=1).stdout
    )
    assert found["claim"]["result"] == "refuted"
    assert max(found["claim"]["errors"]) - min(found["claim"]["errors"]) == 3
    assert "states no guarantee" in cli("verify", "dqpsk_dv() | dqpsk()", expect=2).stderr


def test_info_gives_the_bounds():
    found = json.loads(cli("info", "bpm(n=3, depth=4)", "--json").stdout)
    ratios = {bound["name"]: bound["actual"] / bound["least"] for bound in found["bounds"]}
    assert ratios == {"Wyner-Ash": 1, "Gallager": 1, "Massey": 2.5}
    assert not any(key.startswith("_") for key in found["stages"][0])
