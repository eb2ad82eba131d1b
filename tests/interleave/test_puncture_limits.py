# SPDX-License-Identifier: GPL-3.0-or-later
"""A puncturing pattern is accepted only where the code before it can undo it."""

import numpy as np
import pytest
from gnuradio import burstfec
from support.helpers import random_bits


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("conv(decoder=fractional) | puncture(pattern=3/4)", "table decoder"),
        ("conv(decoder=soft_table) | puncture(pattern=2/3) | rs(n=255, k=223)", "table decoder"),
        ("conv(polys=[124, 58, 73], length=7, k=2) | puncture(pattern=7/8)", "sent alike"),
        ("conv() | puncture(pattern=3/4) | puncture(pattern=3/4)", "sent alike"),
        ("conv() | matrix(rows=2, cols=64) | puncture(pattern=10)", "sent alike"),
        ("conv(termination=truncated) | puncture(pattern=11111100)", "last bits"),
        ("conv(termination=tailbiting, frame=66) | puncture(pattern=7/8)", "tail-biting frame"),
        ("conv(termination=tailbiting, frame=200) | puncture(pattern=3/4)", "frame of 13 bits"),
        ("fire(burst=5, k=265) | puncture(pattern=3/4)", "not sure to restore"),
        ("rs(n=255, k=223, erasures=0) | puncture(pattern=1^1840+0^200)", "not sure to restore"),
        ("puncture(pattern=3/4) | rs(n=255, k=223)", "needs a code before it"),
    ],
)
def test_a_pattern_that_loses_data_is_refused(spec, cause):
    with pytest.raises(burstfec.SpecError, match=cause):
        burstfec.code(spec)


@pytest.mark.parametrize(
    "spec",
    [
        *(
            f"conv(termination=tailbiting, frame={frame}) | puncture(pattern={rate})"
            for rate, frame in [("2/3", 201), ("3/4", 48), ("3/4", "auto"), ("5/6", 240)]
        ),
        "conv() | matrix(rows=7, cols=9) | puncture(pattern=1111110)",
        "rs(n=255, k=223) | puncture(pattern=1^1840+0^200)",
        "rs(n=255, k=223, depth=2) | puncture(pattern=1^3680+0^400)",
        "hagelbarger(n=2, spread=2) | puncture(pattern=1^99+0)",
    ],
)
def test_any_other_decodes_frames_of_every_length(spec):
    code = burstfec.code(spec)
    for length in [*range(1, 260), 5000]:
        data = random_bits(length, length)
        assert np.array_equal(code.decode(code.encode(data), length=length).bits, data), length


def test_alone_it_encodes_and_its_decoder_reports_the_loss():
    code = burstfec.code("puncture(pattern=110)")
    sent = code.encode([1, 0, 1, 0, 1, 1])
    assert sent.tolist() == [1, 0, 0, 1]
    assert code.decode(sent).status == "failed"
