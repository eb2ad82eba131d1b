# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts at the very limit of a guarantee, as hard bits, soft values or symbols."""

import numpy as np
from gnuradio import burstfec
from gnuradio.burstfec.core.structure import stages_of

from .helpers import soft

# On soft values these keep their guarantee while no value outside the bursts is faint.
CLASSIC = {f.name for f in burstfec.families() if any(p.name == "soft" for p in f.parameters)}


def channel_bits(sent):
    return len(sent) * (2 if sent.dtype.kind == "c" else 1)


def bursts_at_the_limit(rng, count, length, guard, alignment):
    """Which of `count` bits lie in a burst, and which of those are wrong."""
    period = length + guard
    phase = (np.arange(count) + alignment * int(rng.integers(period))) % period
    inside = phase < length
    wrong = inside & (rng.random(count) < rng.choice([0, 0.5, 1]))
    return inside, wrong | (phase == 0) | (phase == length - 1)


def received(code, sent, gains):
    """Multiplies each channel bit by its gain. For symbols, those are the two rails."""
    if not code.sends_symbols:
        return (soft(sent) * gains).astype(np.float32)
    # pi/4-DQPSK is plain DQPSK on axes that turn.
    axes = np.exp(0.25j * np.pi * ("pi4=true" in code.spec) * np.arange(len(sent)))
    rails = (sent / axes).view(np.float64) * gains
    return (rails.view(np.complex128) * axes).astype(np.complex64)


def hard_and_soft(rng, code, sent, wrong):
    """The same wrong bits twice: at full strength, and with sizes that have nothing to tell."""
    signs = np.where(wrong, -1.0, 1.0)
    classic = sum(stage.family in CLASSIC for stage in stages_of(code))
    # A differential detector multiplies the sizes of two symbols.
    least = 0.5 ** (0.5 if code.sends_symbols else 1)
    least = least if classic > code.spec.count("soft=false") else 0.05
    sizes = rng.uniform(least, 1, len(sent)) * 10 ** rng.uniform(-3, 3)
    if code.sends_symbols:
        return received(code, sent, signs), received(code, sent, signs * np.repeat(sizes, 2))
    return sent ^ wrong, received(code, sent, signs * sizes)


def assert_erasures_are_filled(rng, code, data):
    """One run of full length, often at an end of the frame, among right values of any size."""
    run, sent = code.guarantee.erasures, code.encode(data)
    room = max(0, channel_bits(sent) - run)
    start = rng.choice([0, room, rng.integers(room + 1), room - rng.integers(min(room, run) + 1)])
    sizes = rng.lognormal(0, rng.choice([0, 0.3, 3]), len(sent)) * 10 ** rng.uniform(-3, 3)
    # A symbol is lost in the rounding of a neighbour that is 2^24 times its size.
    gains = np.repeat(np.sqrt(sizes), 2) if code.sends_symbols else sizes
    # Where the detector mixes the rails, half a symbol is a turn of phase and no erasure.
    unit = 1 + ("pi4=true" in code.spec or "differential" in code.spec)
    gains[-(-start // unit) * unit : (start + run) // unit * unit] = 0
    values = received(code, sent, gains)
    values[values == 0] = rng.choice([0, np.nan])
    got = code.decode(values, length=len(data))
    right = np.array_equal(got.bits, data)
    assert right and got.status != "failed", (code, len(data), start, right, got.status)


def assert_guarantee_holds(rng, code, data):
    """Bursts of `burst` bits are corrected. Where there is no such claim, `detects` are noticed."""
    held, sent = code.guarantee, code.encode(data)
    length = held.burst or held.detects
    _, wrong = bursts_at_the_limit(rng, channel_bits(sent), length, held.guard, held.alignment)
    for values in hard_and_soft(rng, code, sent, wrong):
        got = code.decode(values, length=len(data))
        right = np.array_equal(got.bits, data)
        if held.burst:
            assert right and got.status != "failed", (code, values.dtype)
        else:
            assert right or got.status == "failed", (code, values.dtype)
