# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib
import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from gnuradio import burstfec
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import random_bits, soft, stream

SAMPLE = Path(__file__).parents[1] / "samples" / "shuffle-v1.txt"


def spread_of(n):
    return min(32, max(1, math.isqrt(n // 4)))


def order_as_the_manual_says(n, seed):
    spread = spread_of(n)
    stride = next(
        p
        for p in itertools.count(382 * n // 1000)
        if math.gcd(p, n) == 1 and all(spread <= d * p % n <= n - spread for d in range(1, spread))
    )
    items = sorted(range(n), key=lambda i: i * stride % n)
    width = math.ceil(n / math.ceil(spread / 2))

    def crowded(place):
        near = range(max(0, place - spread + 1), min(n, place + spread))
        return any(abs(items[other] - items[place]) < spread for other in near if other != place)

    x = seed
    for i in range(1, n):
        section = range(max(1, i // width * width), min(n, (i // width + 1) * width))
        for _ in range(16):
            x = (6364136223846793005 * x + 1442695040888963407) % 2**64
            j = section[(x >> 32) * len(section) // 2**32]
            items[i], items[j] = items[j], items[i]
            if not crowded(i) and not crowded(j):
                break
            items[i], items[j] = items[j], items[i]
    return items


def order(size, seed=0, length=None):
    return burstfec.interleave(f"shuffle(size={size}, seed={seed})", np.arange(length or size))


@pytest.mark.parametrize(
    ("size", "seed"), [(1, 0), (2, 0), (15, 3), (16, 0), (210, 1), (580, 2**32 - 1), (4620, 0)]
)
def test_the_order_is_the_one_in_the_manual(size, seed):
    assert order(size, seed).tolist() == order_as_the_manual_says(size, seed)


def test_the_order_is_that_of_the_stored_sample():
    lines = [line.split() for line in SAMPLE.read_text().splitlines() if line[0] != "#"]
    assert lines
    for size, seed, digest in lines:
        stored = order(int(size), int(seed)).astype("<u4").tobytes()
        assert hashlib.sha256(stored).hexdigest() == digest


@given(size=st.integers(1, 300) | st.integers(1, 20_000), seed=st.integers(0, 2**32 - 1))
def test_neighbours_on_the_air_come_from_far_apart(size, seed):
    items, spread = order(size, seed), spread_of(size)
    assert np.array_equal(np.sort(items), np.arange(size))
    for distance in range(1, spread):
        assert np.abs(items[distance:] - items[:-distance]).min() >= spread


@given(size=st.integers(4096, 40_000), seed=st.integers(0, 2**32 - 1))
def test_one_long_burst_never_takes_two_items_in_a_row(size, seed):
    assert np.abs(np.diff(np.argsort(order(size, seed)))).min() > 0.3 * size


@pytest.mark.parametrize("size", [580, 16384])
def test_little_is_left_of_the_regular_order(size):
    steps = np.diff(order(size)) % size
    assert np.bincount(steps).max() < size / 20
    assert np.mean(order(size, 1) == order(size)) < 0.1


@given(size=st.integers(1, 400), length=st.integers(1, 1500))
def test_a_short_last_block_has_the_order_of_its_own_length(size, length):
    starts = range(0, length, size)
    expected = np.concatenate([at + order(min(size, length - at), 5) for at in starts])
    assert np.array_equal(order(size, 5, length), expected)
    spec = f"shuffle(size={size}, seed=5)"
    assert np.array_equal(burstfec.deinterleave(spec, expected), np.arange(length))
    data, code = random_bits(length), burstfec.code(spec)
    assert np.array_equal(code.encode(data), data[expected])
    assert np.array_equal(code.decode(soft(data[expected])).bits, data)


@pytest.mark.parametrize("kind", [np.uint8, np.float32, np.complex64])
def test_the_blocks_move_items_of_any_type(kind):
    items, spec = np.arange(250).astype(kind), "shuffle(size=100)"
    sent = stream(items, burstfec.interleaver(spec, items.itemsize), chunk=7)
    assert np.array_equal(sent, items[order(100, length=250)])
    assert np.array_equal(stream(sent, burstfec.deinterleaver(spec, items.itemsize)), items)


def test_it_promises_nothing_since_a_short_block_spreads_nothing():
    assert burstfec.code("bch(n=63, k=45) | shuffle(size=6300)").guarantee is None
