# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.core.registry import channel_models
from support.helpers import stream


def errors(model, count, seed=1):
    return burstfec.channel(model, seed).apply(np.zeros(count, np.uint8))


def runs(flags):
    """The lengths of the runs of true values, and of the gaps between them."""
    edges = np.flatnonzero(np.diff(np.r_[0, flags, 0]))
    return edges[1::2] - edges[::2], edges[2::2] - edges[1:-1:2]


@pytest.mark.parametrize("model", channel_models(), ids=lambda model: model.name)
def test_the_seed_alone_decides_the_damage(model):
    spec, on_bits = model.examples[0], model.group == "Bits"
    sent = np.ones(60_000, np.uint8 if on_bits else np.complex64)
    whole = burstfec.channel(spec, 7).apply(sent)
    same = np.array_equal(whole, burstfec.channel(spec, 8).apply(sent))
    assert same == (model.name == "adc")
    assert np.all(sent == 1) and np.any(whole != 1)
    running = burstfec.channel(str(burstfec.channel(spec)), 7)
    assert np.array_equal(
        np.concatenate([running.apply(p) for p in np.array_split(sent, 997)]), whole
    )
    block = (burstfec.burst_channel_bb if on_bits else burstfec.burst_channel_cc)(spec, 7)
    assert np.array_equal(stream(sent, block, chunk=131), whole)
    if on_bits:
        packed = burstfec.channel(spec, 7).apply(np.packbits(sent).tobytes())
        assert packed == np.packbits(whole).tobytes()


@pytest.mark.parametrize(
    ("model", "rate"),
    [
        ("bsc(p=0)", 0),
        ("bsc(p=1)", 1),
        ("bsc(p=0.01)", 0.01),
        ("gilbert_elliott(to_bad=0.002, to_good=0.05, p_good=0.001, p_bad=0.3)", 0.0125),
        ("dense(length=50, gap=950)", 0.025),
        ("diffuse(length=200, gap=800, ramp=0)", 0.02008),
        ("dense(length=1, gap=1, p_good=0, p_bad=0)", 0),
    ],
)
def test_error_rates(model, rate):
    assert errors(model, 4_000_000).mean() == pytest.approx(rate, rel=0.05)


def test_dwell_times_are_geometric_with_the_given_means():
    bursts, gaps = runs(errors("dense(length=20, gap=100, p_good=0, p_bad=1)", 2_000_000))
    assert (bursts.mean(), gaps.mean()) == pytest.approx((20, 100), rel=0.03)
    assert bursts.std() == pytest.approx(np.sqrt(20 * 19), rel=0.05)


def test_a_diffuse_burst_rises_gradually():
    model = "diffuse(length=2000, gap=2000, p_good=1e-9, p_bad=1, ramp={})"
    assert np.median(runs(errors(model.format(0), 10**6))[0]) > 500
    assert np.median(runs(errors(model.format(1000), 10**6))[0]) < 5


def test_fixed_bursts_keep_their_length_and_guard():
    bursts, gaps = runs(errors("bursts(length=7, guard=20, jitter=5, density=1)", 100_000))
    assert (set(bursts[:-1]), set(gaps)) == ({7}, set(range(20, 26)))
    rows = errors("bursts(length=7, guard=20)", 27 * 4000).reshape(-1, 27)
    assert rows.mean(0) == pytest.approx([0] * 20 + [1] + [0.5] * 5 + [1], abs=0.04)


def test_levels_of_fades_impulses_and_noise():
    ones = np.ones(400_000, np.complex64)
    faded = burstfec.channel("fades(length=3, guard=5, depth_db=20)").apply(ones)
    assert np.allclose(faded.reshape(-1, 8), [1] * 5 + [0.1] * 3)
    added = burstfec.channel("impulses(length=3, guard=5)").apply(ones) - 1
    assert (abs(added.reshape(-1, 8)) ** 2).mean(0) == pytest.approx([0] * 5 + [10] * 3, rel=0.03)
    noise = burstfec.channel("awgn(snr_db=10)").apply(ones) - 1
    assert (noise.real.var(), noise.imag.var()) == pytest.approx((0.05, 0.05), rel=0.02)


def test_a_model_must_suit_the_items():
    with pytest.raises(ValueError, match="acts on complex samples"):
        burstfec.burst_channel_bb("awgn(snr_db=3)")
    with pytest.raises(ValueError, match="acts on bits"):
        burstfec.channel("bsc(p=0.1)").apply(np.ones(3, np.complex64))
    with pytest.raises(burstfec.SpecError, match="cannot be mixed"):
        burstfec.channel("bsc(p=0.1) | awgn(snr_db=3)")


def test_a_block_takes_a_new_model_and_ignores_a_wrong_one():
    block = burstfec.burst_channel_bb("bsc(p=0)")
    block.set_model("bsc(p=1)")
    block.set_model("bsc(p=2)")
    assert stream(np.zeros(50, np.uint8), block).all()


@pytest.mark.parametrize("place", [None, 0, 517, 1002])
def test_a_block_warns_of_packed_bytes_on_its_bit_input(place, capfd):
    items = np.ones(1003, np.uint8)
    if place is not None:
        items[place] = 2
    stream(items, burstfec.burst_channel_bb("bsc(p=0)"))
    assert ("set packed" in "".join(capfd.readouterr())) == (place is not None)
