# SPDX-License-Identifier: GPL-3.0-or-later
"""The syndrome rules take 64 steps at once, which must be the same as one at a time."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.suites.syndrome import SPECS
from gnuradio.burstfec.core.structure import stages_of
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import random_bits, stream

LARGE = ("hagelbarger(n=16)", "hsu(n=16)", "bpm(n=20)", "sullivan(span=12, hold=70)")


@pytest.mark.parametrize("spec", [*SPECS, *LARGE])
@settings(max_examples=5)
@given(seed=st.integers(0, 2**32), density=st.sampled_from([0.03, 0.2, 0.5]))
def test_whole_words_of_steps_equal_single_steps(spec, seed, density):
    code, rng = burstfec.code(spec), np.random.default_rng(seed)
    shape = stages_of(code)[0].describe()
    sent = code.encode(random_bits(500 * shape.k, seed))
    in_burst = np.repeat(rng.random(len(sent)) < 0.3, 50)[: len(sent)]
    received = sent ^ (in_burst & (rng.random(len(sent)) < density))
    whole, decoder = code.decode(received), code.decoder()
    blocks = np.split(received, range(shape.n, len(received), shape.n))
    by_block = [*map(decoder.process, blocks), decoder.finish()]
    assert np.array_equal(np.concatenate(by_block), whole.bits)
    assert decoder.corrected_bits == whole.corrected_bits


@pytest.mark.parametrize("spec", SPECS)
def test_corrections_that_are_listed_equal_those_that_are_counted(spec):
    code = burstfec.code(spec)
    sent = code.encode(random_bits(40_000))
    received = sent ^ (np.random.default_rng(1).random(len(sent)) < 0.03)
    whole, block = code.decode(received), burstfec.decoder_bb(spec)
    assert np.array_equal(stream(received, block), whole.bits)
    assert block.corrected_bits() == whole.corrected_bits > 0
