# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver against what the air does to a signal."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.air import over_the_air
from gnuradio.burstfec.link import DEFAULT_SPEC
from support.link import (
    FRAME,
    PACKET,
    RS_SPEC,
    frames_of,
    lost_in,
    noise,
    numbered_frames,
    packets_of,
    random_bytes,
    receive,
    send,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    ("gain", "offset", "ppm", "spike"),
    [(1, 0, 0, 0), (1e-20j, 0.1, 100, 3), (-1e20, -0.1, -100, 30j), (0.3, 0.25, 200, 1)],
)
def test_a_cold_start_gets_the_first_frame(gain, offset, ppm, spike, swapped):
    packets, sent = numbered_frames(2)
    heard = (over_the_air(sent, 7, offset=offset, ppm=ppm) + spike) * np.complex64(gain)
    frames = receive(heard.imag + 1j * heard.real if swapped else heard)
    assert packets_of(frames) == packets
    report = frames[1]
    assert report.swapped == swapped
    assert report.carrier_offset == pytest.approx(-offset if swapped else offset, abs=0.004)
    assert report.clock_ppm == pytest.approx(-ppm, abs=15)
    assert report.snr_db == pytest.approx(7, abs=1.5)


@pytest.mark.parametrize("start", [FRAME * eighths // 32 for eighths in range(8)])
@pytest.mark.parametrize("burst", ["fade", "impulse", "tone", "nan", "zeros"])
def test_a_burst_may_fall_anywhere(burst, start):
    packets, sent = numbered_frames(2)
    heard, hit = sent.copy(), slice(4 * start, 4 * (start + 1500))
    heard[hit] *= 0.03 if burst == "fade" else 1
    heard += noise(len(heard), 4 / 25, seed=start)
    added = {"impulse": noise(6000, 400), "tone": 4 * np.exp(0.4j * np.arange(6000))}
    heard[hit] += added.get(burst, 0)
    heard[hit] *= {"nan": np.nan, "zeros": 0}.get(burst, 1)
    assert packets_of(receive(heard)) == packets


def test_spikes_of_any_size_are_blanked():
    packets, sent = numbered_frames(2)
    heard = over_the_air(sent, 8)
    heard[::97] = np.resize([100, 1e9j, -3e38, np.inf, np.nan], len(heard[::97]))
    assert packets_of(receive(heard)) == packets


@pytest.mark.parametrize(
    "burst", ["fades(length={}, guard=40000)", "impulses(length={}, guard=40000, power_db=16)"]
)
def test_bursts_become_erasures(burst):
    """Unmarked, the code corrects 128 bytes, which is 512 symbols."""
    packets, sent = numbered_frames(4, RS_SPEC)
    heard = over_the_air(sent, 17, burst.format(4 * 750))
    assert packets_of(receive(heard, RS_SPEC)) == packets


@pytest.mark.parametrize("change", [-1000, -1, -3, -20_000, -FRAME - 5000, 2, 1000, 50_000])
def test_samples_dropped_or_added_cost_only_their_own_frames(change):
    packets, sent = numbered_frames(5)
    heard, at = sent + noise(len(sent), 0.1), FRAME + FRAME * 4 // 10
    rest = [heard[at - change :]] if change < 0 else [noise(change), heard[at:]]
    frames = receive(np.concatenate([heard[:at], *rest]))
    touched = packets[1 : 1 + (at + max(-change, 0)) // FRAME]
    delivered = packets_of(frames)
    assert [packet for packet in delivered if packet not in touched] == [
        packet for packet in packets if packet not in touched
    ]
    assert lost_in(frames) == len(packets) - len(delivered)


@pytest.mark.parametrize("pause", [3000, 50_000, 90_000])
@pytest.mark.parametrize("share", [0.15, 0.5, 0.85])
def test_an_underrun_neither_doubles_a_frame_nor_counts_it_as_lost(share, pause):
    packets = [random_bytes(PACKET, seed) for seed in range(3)]
    sent = np.concatenate(frames_of(packets, "robust"))
    heard = np.insert(sent, int(len(sent) * (1 + share) / 3), np.zeros(pause))
    frames = receive(heard + noise(len(heard), 0.1))
    assert packets_of(frames) == packets and lost_in(frames) == 0


@pytest.mark.parametrize("filler", [0, np.nan, np.inf, 1, 1e-42, 3e38, "noise"])
def test_nothing_wedges_the_receiver(filler):
    packets, sent = numbered_frames(2)
    pause = noise(150_001) if filler == "noise" else np.full(150_001, filler)
    frames = receive(np.concatenate([pause, sent[:FRAME], pause, sent[FRAME:], pause]))
    assert packets_of(frames) == packets and len(frames) == 2


@pytest.mark.parametrize("seed", range(12))
def test_fuzzed_samples_give_no_packet_that_was_not_sent(seed):
    rng, (packets, sent) = np.random.default_rng(seed), numbered_frames(2)
    heard = sent
    for _ in range(rng.integers(1, 6)):
        start, origin = rng.integers(len(heard) + 1, size=2)
        removed, added = (10 ** rng.uniform(0, 4.7, 2)).astype(int)
        patches = [
            np.frombuffer(rng.bytes(8 * added), np.complex64),
            sent[origin:][:added] * np.float32(10 ** rng.uniform(-35, 35)),
            sent[origin:][:added].conj(),
        ]
        heard = np.concatenate([heard[:start], patches[rng.integers(3)], heard[start + removed :]])
    delivered = packets_of(receive(np.concatenate([heard, sent]), chunk=rng.integers(999, 99_999)))
    assert set(delivered) <= set(packets) and delivered[-2:] == packets


def test_a_frame_that_lacks_its_start_or_end_still_decodes():
    packets, sent = numbered_frames(2)
    assert packets_of(receive(sent[6000:-6000])) == packets


def test_the_frames_do_not_depend_on_the_chunks():
    heard = over_the_air(numbered_frames(3)[1], 2.5)
    reports = [[str(frame) for frame in receive(heard, chunk=n)] for n in (61, 4096, 10**6)]
    assert reports[0] == reports[1] == reports[2] and len(reports[0]) == 3


def test_a_frame_that_fails_is_counted_and_not_delivered():
    frames = receive(over_the_air(numbered_frames(3)[1], 0))
    assert [frame.status for frame in frames] == ["failed"] * 3 and not packets_of(frames)


def test_a_transmitter_may_start_again():
    packets, sent = numbered_frames(2)
    frames = receive(np.concatenate([sent, sent[:FRAME], sent[:FRAME]]))
    assert packets_of(frames) == [*packets, packets[0], packets[0]]
    assert not any(frame.missed_frames for frame in frames)


def test_a_long_packet_is_whole_or_absent():
    packets = [b"a", random_bytes(10_000), b"\0", b"\xff" * 1000]
    sent = send(packets)
    assert packets_of(receive(sent)) == packets
    second_frame = slice(len(sent) * 4 // 10, len(sent) * 7 // 10)
    assert packets_of(receive(np.delete(sent, second_frame))) == [b"a", *packets[2:]]


@pytest.mark.parametrize("family", burstfec.families(), ids=lambda family: family.name)
def test_every_family_works_on_the_link(family):
    spec, packets = family.examples[0], [random_bytes(300)]
    assert packets_of(receive(send(packets, spec), spec)) == packets


def test_a_deep_interleaver_outlasts_a_fade_of_17_440_symbols():
    spec = "rs(n=255, k=223, depth=4) | conv() | matrix(rows=8192, cols=16)"
    packets, sent = numbered_frames(2, spec)
    heard, fade = sent + noise(len(sent), 0.1), 4 * 17_440
    heard[fade : 2 * fade] = heard[-fade // 2 :] = 0
    assert packets_of(receive(heard, spec)) == packets


def test_only_the_code_on_the_air_must_match():
    def heard(sent_with, received_with):
        return packets_of(receive(send([b"packet"], sent_with), received_with))

    assert heard(f"{DEFAULT_SPEC} | dqpsk()", DEFAULT_SPEC) == [b"packet"]
    assert heard("conv(decoder=viterbi)", "conv()") == [b"packet"]
    assert heard("conv(polys=[109, 79])", "conv()") == heard(RS_SPEC, DEFAULT_SPEC) == []
    assert heard(DEFAULT_SPEC, RS_SPEC) == [b"packet"], "a named mode needs no spec"


@pytest.mark.parametrize(
    ("spec", "cause"),
    [("matrix(rows=4000, cols=4000)", "longest frame"), ("dqpsk(pi4=true)", "pi4")],
)
def test_a_code_that_cannot_go_on_the_link_is_refused(spec, cause):
    with pytest.raises(ValueError, match=cause):
        burstfec.link_tx(spec)


@pytest.mark.parametrize("degrees", range(0, 360, 45))
def test_a_close_echo_may_have_any_phase(degrees):
    packets = [random_bytes(800)]
    sent = over_the_air(send(packets), np.inf)
    heard = sent + 0.89 * np.exp(1j * np.radians(degrees)) * np.roll(sent, 6)
    assert packets_of(receive(heard + noise(len(heard), 0.2))) == packets
