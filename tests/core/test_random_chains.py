# SPDX-License-Identifier: GPL-3.0-or-later
"""What holds for every chain that is accepted. `./dev check chains` tries 100,000 of them."""

import os

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.core.structure import chain_of, stages_of
from support.bursts import assert_erasures_are_filled, assert_guarantee_holds
from support.helpers import soft
from support.random_chains import FAMILIES, random_chain

CHAINS = int(os.environ.get("BURSTFEC_CHAINS", "2000"))
BATCH = 250


def in_pieces(rng, coder, items):
    pieces = np.split(items, np.sort(rng.integers(0, len(items) + 1, 3)))
    return np.concatenate([*map(coder.process, pieces), coder.finish()])


def random_data(rng, longest):
    return rng.integers(0, 2, int(longest ** rng.random()), np.uint8)


def check_frames(rng, code):
    encoder, decoder = code.encoder(), code.decoder()
    as_sent = soft if rng.random() < 0.5 and not code.sends_symbols else np.asarray
    for _ in range(3):
        data = random_data(rng, 3000)
        sent = in_pieces(rng, encoder, data)
        assert len(sent) == code.encoded_length(len(data))
        got = in_pieces(rng, decoder, as_sent(sent))
        assert len(got) == chain_of(code).decoded_length(len(sent))
        assert np.array_equal(got[: len(data)], data) and not got[len(data) :].any()
    assert decoder.status != "failed"
    if "puncture" not in code.spec:
        assert decoder.status in ("clean", "unchecked")
    message = rng.bytes(int(300 ** rng.random()))
    assert code.decode(code.encode(message), length=8 * len(message)).data == message


def check_erasures(rng, code):
    data = random_data(rng, 3000)
    sent = code.encode(data)
    values = sent if code.sends_symbols else soft(sent)
    first = rng.integers(len(values))
    values[first : first + int(len(values) ** rng.random())] = rng.choice([0, np.nan])
    whole, decoder = code.decode(values), code.decoder()
    assert whole.status != "clean"
    assert np.array_equal(in_pieces(rng, decoder, values), whole.bits)
    assert (decoder.status, decoder.failed_words) == (whole.status, whole.failed_words)
    if code.rate < 1 or chain_of(code).detects_failure:
        nothing = code.decode(np.zeros_like(values))
        assert nothing.status == "failed" and nothing.failures


def check_chain(seed):
    rng = np.random.default_rng(seed)
    code = random_chain(rng)
    try:
        # Alone it is a block to put behind another encoder, and its decoder reports the loss.
        if code.rate > 1 and len(stages_of(code)) == 1:
            assert code.decode(code.encode(np.ones(700, np.uint8))).status == "failed"
        else:
            check_frames(rng, code)
            check_erasures(rng, code)
        if held := code.guarantee:
            bits = int(3 * (held.burst + held.guard) * code.rate * rng.uniform(0.3, 1)) + 1
            assert_guarantee_holds(rng, code, rng.integers(0, 2, bits, np.uint8))
            for longest in (30, bits + 1, 3000, 3000) if held.erasures else ():
                assert_erasures_are_filled(rng, code, random_data(rng, longest))
    except Exception as error:
        raise AssertionError(f"seed {seed}: {code}") from error


@pytest.mark.parametrize("first", range(0, CHAINS, BATCH))
def test_an_accepted_chain_keeps_its_promises(first):
    for seed in range(first, first + BATCH):
        check_chain(seed)


def test_every_family_is_drawn():
    chains = [random_chain(np.random.default_rng(seed)) for seed in range(2 * BATCH)]
    drawn = {stage.family for code in chains for stage in stages_of(code)}
    assert drawn == {family.name for family in FAMILIES}


@pytest.mark.parametrize("order", ["golden(size=45)", "shuffle(size=1024)"])
@pytest.mark.parametrize("outer", ["conv()", "rs(n=12, k=1)"])
def test_puncture_is_refused_behind_an_order_that_depends_on_the_length(outer, order):
    with pytest.raises(burstfec.SpecError, match="put puncture before the interleaver"):
        burstfec.code(f"{outer} | {order} | puncture(pattern=5/6)")
