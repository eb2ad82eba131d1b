# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import math

import numpy as np
from gnuradio import burstfec
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import random_bits, soft


def places(n):
    stride = next(p for p in itertools.count(610 * n // 1597) if math.gcd(p, n) == 1)
    return np.arange(n) * stride % n


@given(st.integers(1, 3000), st.integers(1, 3000), st.sampled_from(["u1", "i2", "f4", "c8"]))
def test_each_block_has_the_order_that_the_manual_states(size, length, dtype):
    items = np.arange(length).astype(dtype)
    sent = burstfec.interleave(f"golden(size={size})", items)
    for start in range(0, length, size):
        block = items[start : start + size]
        assert np.array_equal(sent[start + places(len(block))], block)
    assert np.array_equal(burstfec.deinterleave(f"golden(size={size})", sent), items)


@given(st.integers(5, 2000), st.floats(0, 1))
def test_a_third_of_a_packet_of_any_length_may_fade(size, where):
    code, bits = burstfec.code("conv(octal=[561, 753]) | golden()"), random_bits(8 * size, size)
    received = soft(code.encode(bits))
    fade = len(received) // 3
    received[int(where * (len(received) - fade)) :][:fade] = 0
    assert np.array_equal(code.decode(received).bits, bits)
