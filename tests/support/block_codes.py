# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of block codes share."""

import itertools

import numpy as np
import pytest
from gnuradio.burstfec.bench.libraries import Absent
from gnuradio.burstfec.core.structure import stages_of


def peer(make, *arguments):
    """Another project's library, or a skipped test that says what to install."""
    try:
        return make(*arguments)
    except Absent as reason:
        pytest.skip(str(reason))


def facts(code):
    return stages_of(code)[0].describe()


def to_bits(symbols, width):
    powers = np.arange(width - 1, -1, -1, dtype=np.uint64)
    return (np.asarray(symbols, np.uint64)[..., None] >> powers & 1).astype(np.uint8).ravel()


def to_symbols(bits, width):
    return bits.reshape(-1, width) @ (1 << np.arange(width - 1, -1, -1))


def patterns_of_weight(n, weight):
    places = np.array(list(itertools.combinations(range(n), weight)))
    patterns = np.zeros((len(places), n), np.uint8)
    np.put_along_axis(patterns, places, 1, axis=1)
    return patterns


def decode_words(code, words, k):
    """Decodes rows as one frame. Returns their information, and which of them failed."""
    got = code.decode(words.ravel())
    failed = np.zeros(len(words), bool)
    failed[[failure.start // k for failure in got.failures]] = True
    return got.bits.reshape(-1, k), failed
