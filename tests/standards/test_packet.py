# SPDX-License-Identifier: GPL-3.0-or-later
"""What the standard `packet` promises beyond what every standard does."""

import tracemalloc

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.standards.framing.standard import configure
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import random_bits, soft
from support.standards import delivered, noise

PACKET = burstfec.standard("packet")
RUN_IN, MARKER = 32, 80
SPECS = [example for family in burstfec.families() for example in family.examples]
seeds = st.integers(0, 2**32 - 1)
shares = st.floats(0, 1)


def payloads_of(*sizes):
    return [np.random.default_rng(index).bytes(size) for index, size in enumerate(sizes)]


def sent(payloads, **options):
    return soft(PACKET.frame(payloads, **options))


def finder(**options):
    return configure(PACKET, options).finder()


def burst(values, at, length, seed, slip=0, invert=False):
    """Random bits in place of `length` values, as a hard demodulator gives in a fade."""
    rest = values[at + length :]
    return np.r_[values[:at], soft(random_bits(length + slip, seed)), -rest if invert else rest]


@pytest.mark.parametrize("spec", [s for s in SPECS if not burstfec.code(s).sends_symbols])
def test_every_code_carries_packets(spec):
    payloads = payloads_of(1, 77, 300)
    assert delivered(PACKET.deframe(-sent(payloads, spec=spec), spec=spec)) == payloads


@pytest.mark.parametrize("size", [0, 65536])
def test_a_payload_of_the_wrong_size_is_refused(size):
    with pytest.raises(ValueError, match=f"1 to 65535 bytes, not {size}"):
        PACKET.frame([bytes(size)])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"spec": "conv() | dqpsk()"}, "cannot end in dqpsk"),
        ({"spec": "fyre(burst=5)"}, "fire"),
        ({"spec": " | ".join(["conv()"] * 6)}, "the limit is 16,777,216"),
        ({"sync": "0x2d"}, "16 to 64 bits, not 8"),
        ({"sync": "0x" + "2d" * 9}, "16 to 64 bits, not 72"),
        ({"sync": "2dd4"}, "after 0x"),
    ],
)
def test_wrong_settings_are_refused_with_their_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        finder(**options)


def test_short_packets_have_a_rate_above_a_third():
    payloads = payloads_of(*range(48, 81))
    assert 8 * sum(map(len, payloads)) / len(PACKET.frame(payloads)) >= 0.35


@pytest.mark.parametrize("byte", [b"\0", b"\xff", b"\x55"])
def test_steady_data_is_whitened(byte):
    bits = PACKET.frame([byte * 500], spec="uncoded()")
    assert np.diff(np.flatnonzero(np.diff(bits))).max() <= 16
    assert abs(bits.mean() - 0.5) < 0.03


@pytest.mark.parametrize("size", [1, 48, 1000])
def test_no_fade_hides_a_packet(size):
    payloads = payloads_of(size)
    clean = sent(payloads)
    fade = (len(clean) - RUN_IN - 2 * MARKER) // 4
    for at in [*range(0, 150, 7), *np.linspace(150, len(clean), 30, dtype=int)]:
        received = clean.copy()
        received[at : at + fade] = 0
        assert [frame.data for frame in PACKET.deframe(received)] == payloads


@settings(max_examples=60)
@given(st.integers(48, 300), shares, st.integers(-4, 4), st.booleans(), seeds)
def test_a_burst_may_slip_and_invert_what_follows(size, where, slip, invert, seed):
    payloads = payloads_of(20, size, 20)
    clean = sent(payloads)
    edge = len(sent(payloads[:1]))
    at = edge + int(where * (len(clean) - 2 * edge - 200))
    assert delivered(PACKET.deframe(burst(clean, at, 200, seed, slip, invert))) == payloads


@pytest.mark.parametrize(
    "spec", ["uncoded()", "fire(burst=8, k=256)", "hagelbarger(n=2, spread=4)"]
)
@given(shares, st.sampled_from([-1, 1]))
def test_a_slipped_bit_is_mended_under_a_weak_code(spec, where, slip):
    payloads = payloads_of(60)
    clean = sent(payloads, spec=spec)
    at = int(where * (len(clean) - 1))
    received = np.delete(clean, at) if slip < 0 else np.insert(clean, at, 1)
    assert delivered(PACKET.deframe(received, spec=spec)) == payloads


@pytest.mark.parametrize("dropped", [1, 9, 700])
def test_dropped_values_are_counted(dropped):
    payloads = payloads_of(300)
    (frame,) = PACKET.deframe(np.delete(sent(payloads), slice(2000, 2000 + dropped)))
    assert (frame.data, frame.status) == (payloads[0], "corrected")
    assert frame.details["slipped"] == -dropped


@pytest.mark.parametrize("lost_marker", [slice(0, 3000), slice(-3000, None)])
def test_the_longest_packet_survives_a_wandering_clock_with_one_marker(lost_marker):
    payloads = payloads_of(65535)
    received = sent(payloads)
    received[lost_marker] = 0
    pieces = np.array_split(received, 200)
    received = np.concatenate([burst(p, 4000, 200, i, i % 3, i % 2) for i, p in enumerate(pieces)])
    assert delivered(PACKET.deframe(received)) == payloads


@given(shares, seeds)
def test_a_ruined_packet_is_reported_once_and_in_its_place(where, seed):
    payloads = payloads_of(50, 60, 70)
    clean = sent(payloads)
    start, stop = len(sent(payloads[:1])), len(sent(payloads[:2]))
    # The burst spares at least one marker.
    length = stop - start - 3 * MARKER - RUN_IN
    frames = PACKET.deframe(
        burst(clean, start + int(where * (stop - start - length)), length, seed)
    )
    assert [frame.status for frame in frames] == ["clean", "failed", "clean"]
    assert frames[1].pos == start + RUN_IN


@pytest.mark.parametrize("claimed", [1, 200, 65535])
@pytest.mark.parametrize("part", [slice(0, RUN_IN + MARKER), slice(-MARKER - 8, None)])
@pytest.mark.parametrize("repeats", [1, 40])
def test_a_false_length_holds_nothing_up(claimed, part, repeats):
    receiver = finder()
    assert not delivered(receiver.process(np.tile(sent([bytes(claimed)])[part], repeats)))
    for payload in payloads_of(30, 500, 1):
        assert delivered(receiver.process(sent([payload]))) == [payload]
    assert not delivered(receiver.finish())


def test_a_packet_comes_out_before_its_tail():
    payloads = payloads_of(64)
    assert delivered(finder().process(sent(payloads)[: -MARKER - 8])) == payloads


def test_a_packet_within_a_payload_stays_there():
    inner = np.packbits(PACKET.frame([b"inner"], spec="uncoded()")).tobytes()
    assert delivered(PACKET.deframe(sent([inner], spec="uncoded()"), spec="uncoded()")) == [inner]


@pytest.mark.parametrize("odd", [np.nan, np.inf, -np.inf, 3e38])
def test_odd_values_are_one_more_burst(odd):
    payloads = payloads_of(64)
    for at in (40, 600):
        received = np.delete(sent(payloads), 900)
        received[at : at + 60] = odd
        assert delivered(PACKET.deframe(received)) == payloads


@settings(max_examples=15)
@given(seeds, st.integers(2, 400))
def test_the_chunks_change_nothing(seed, pieces):
    clean = sent(payloads_of(5, 60, 600, 60))
    received = burst(clean, seed % len(clean), 300, seed, slip=2)
    received += noise(len(received), seed) * np.float32(0.85)
    receiver = finder()
    found = [f for piece in np.array_split(received, pieces) for f in receiver.process(piece)]
    assert found + receiver.finish() == PACKET.deframe(received)


@pytest.mark.parametrize("sync", ["0x2dd4", "0xf4264b8e", "0xacdda4e2f28c20fc"])
def test_noise_gives_nothing_and_claims_no_memory(sync):
    """An hour at 9,600 bits a second, half as soft values and half as hard bits."""
    receiver, used = finder(sync=sync), []
    tracemalloc.start()
    for seed in range(36):
        values = noise(960_000, seed)
        assert receiver.process(np.sign(values) if seed % 2 else values) == []
        used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert receiver.finish() == []
    assert max(used) - used[0] < 200_000
