# SPDX-License-Identifier: GPL-3.0-or-later
"""The erasure code, repair packets, and the pieces that a receiver keeps."""

import functools
import hashlib
import io
import itertools
import random
import tracemalloc
from contextlib import closing

import numpy as np
import pytest
from gnuradio.burstfec.burstfec_python.repair import ErasureCode
from gnuradio.burstfec.packets.repair import layout
from gnuradio.burstfec.packets.repair.receiver import RepairReceiver
from gnuradio.burstfec.packets.repair.sender import RepairSender
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import ROOT

FRAME = 4095
SAMPLES = ROOT / "tests" / "samples"
SAMPLE_FILE = hashlib.shake_128(b"repair").digest(2500)


def some_bytes(size, seed=0):
    return np.random.default_rng(seed).bytes(size)


def one_pass(data, share, frame=FRAME):
    with closing(RepairSender(io.BytesIO(data), frame, share)) as sender:
        return list(sender.packets())


def for_ever(data):
    with closing(RepairSender(io.BytesIO(data), FRAME, 0)) as sender:
        while True:
            yield from sender.packets()


def receive(packets, keep_as=None):
    """The file as far as it is known, whether it is intact, and the receiver."""
    target = io.BytesIO()
    with closing(RepairReceiver(target, keep_as and str(keep_as))) as receiver:
        for packet in packets:
            receiver.add(packet)
            if receiver.complete:
                break
        intact = receiver.finish()
    return target.getvalue(), intact, receiver


def times(a, b):
    product = 0
    for bit in range(16):
        product ^= a * (b >> bit & 1)
        a = a << 1 ^ 0x1100B * (a >> 15)
    return product


def inverse(a):
    squares = itertools.accumulate(range(15), lambda x, _: times(x, x), initial=a)
    return functools.reduce(times, list(squares)[1:])


def basis_in_the_manual():
    page = (ROOT / "docs" / "long-outages.md").read_text("utf-8")
    return [int(word, 16) for word in page.split("```text\n0001")[1].split("```")[0].split()]


def plain_repair_piece(sources, number):
    """Lagrange's formula, from the manual's words."""
    basis, span = [1, *basis_in_the_manual()], 1 << (len(sources) - 1).bit_length()

    def point(n):
        return functools.reduce(int.__xor__, (v for i, v in enumerate(basis) if n >> i & 1), 0)

    x, piece = point(number - len(sources) + span), np.zeros(len(sources[0]) // 2, int)
    for j, source in enumerate(sources):
        others = [point(i) for i in range(span) if i != j]
        above = functools.reduce(times, (x ^ other for other in others), 1)
        below = functools.reduce(times, (point(j) ^ other for other in others), 1)
        piece ^= times(np.frombuffer(source, ">u2").astype(int), times(above, inverse(below)))
    return piece.astype(">u2").tobytes()


def test_the_basis_is_cantors():
    basis = [1, *basis_in_the_manual()]
    assert len(basis) == 16
    assert all(times(b, b) ^ b == a for a, b in itertools.pairwise(basis))


@pytest.mark.parametrize("count", [1, 2, 5, 8, 13])
def test_the_code_is_the_one_that_the_manual_states(count):
    code, sources = ErasureCode(count, 6), [some_bytes(6, seed) for seed in range(count)]
    for number in (count, count + 1, count + 21, 40_000, code.pieces - 1):
        batch, index = divmod(number - count, code.batch_size)
        made = code.repair(np.frombuffer(b"".join(sources), np.uint8), batch, index + 1)
        assert made[-6:].tobytes() == plain_repair_piece(sources, number)


def test_the_packets_are_those_that_the_manual_states():
    sources = [SAMPLE_FILE[at : at + 1014].ljust(1014, b"\0") for at in range(0, 2500, 1014)]
    head = b"R\1" + hashlib.sha256(SAMPLE_FILE).digest()[:8] + (2500).to_bytes(4, "big") + bytes(2)
    pieces = sources + [plain_repair_piece(sources, number) for number in (3, 4, 5)]
    stated = [head + number.to_bytes(2, "big") + piece for number, piece in enumerate(pieces)]
    assert one_pass(SAMPLE_FILE, 1) == stated


@given(count=st.integers(1, 70), reach=st.sampled_from([2, 5, 10**6]), seed=st.integers(0, 999))
def test_any_pieces_rebuild_the_sources(count, reach, seed):
    code, source = ErasureCode(count, 4), np.frombuffer(some_bytes(4 * count, seed), np.uint8)
    numbers = random.Random(seed).sample(range(min(reach * count, code.pieces)), count)

    def piece(number):
        batch, index = divmod(number - count, code.batch_size)
        return source[4 * number :][:4] if batch < 0 else code.repair(source, batch, index + 1)[-4:]

    assert np.array_equal(code.rebuild(numbers, np.concatenate([*map(piece, numbers)])), source)


def test_the_code_refuses_what_it_cannot_do():
    code, pieces = ErasureCode(3, 2), np.zeros(6, np.uint8)
    for call in (
        lambda: ErasureCode(0, 2),
        lambda: ErasureCode(40_000, 2),
        lambda: ErasureCode(3, 3),
        lambda: code.repair(pieces[:4], 0, 1),
        lambda: code.repair(pieces, 16_383, 1),
        lambda: code.repair(pieces, 0, 5),
        lambda: code.rebuild([0, 1], pieces),
        lambda: code.rebuild([0, 1, 1], pieces),
        lambda: code.rebuild([0, 1, code.pieces], pieces),
    ):
        with pytest.raises(ValueError):
            call()


@pytest.mark.parametrize("size", [0, 1, 2, 1013, 1014, 1015, 20_000, 100_001])
def test_repair_packets_alone_rebuild_a_file_of_any_size(size):
    data = some_bytes(size)
    packets = one_pass(data, 1.1)
    assert receive(packets[len(packets) // 2 :])[:2] == (data, True)


def at_random(rng):
    while True:
        yield rng.random() < 0.3


def in_outages(rng):
    while True:
        outage = rng.randrange(50, 400)
        yield from [True] * outage + [False] * (outage * 7 // 3)


def every_other_frame(_):
    return itertools.cycle([True, False])


@pytest.mark.parametrize("losses", [at_random, in_outages, every_other_frame])
@pytest.mark.parametrize("size", [5_000_000, 9_000_000])
def test_little_more_than_the_file_is_heard(size, losses):
    data = some_bytes(size)
    heard = [0]

    def arriving():
        for packet, lost in zip(for_ever(data), losses(random.Random(1)), strict=False):
            if not lost:
                heard[0] += len(packet)
                yield packet

    assert receive(arriving())[:2] == (data, True)
    assert heard[0] <= 1.05 * size


def test_repeating_sends_every_piece_once_before_any_comes_again():
    packets = for_ever(some_bytes(3000))
    numbers = [packet[16:18] for packet in itertools.islice(packets, 65_536)]
    assert len(set(numbers)) == 65_535 and numbers[-1] == numbers[0]


@given(seed=st.integers(0, 999), junk=st.lists(st.binary(max_size=40), max_size=5))
def test_strange_repeated_and_jumbled_packets_do_no_harm(seed, junk):
    data = some_bytes(9000, seed)
    own, other = one_pass(data, 1), one_pass(some_bytes(9000, seed + 1), 0)
    head = own[0][:14]
    wrong = [own[1][:-1], head + b"\0\1" + own[0][16:], head + b"\0\0\xff\xff" + own[0][18:]]
    mixed = own[6:] * 2 + other + wrong + [b"R" + each for each in junk]
    random.Random(seed).shuffle(mixed)
    assert receive([*wrong, own[5], *mixed])[:2] == (data, True)


def test_the_checksum_has_the_last_word():
    packets = one_pass(some_bytes(9000), 0)
    packets[3] = packets[3][:-1] + bytes([packets[3][-1] ^ 1])
    _, intact, receiver = receive(packets)
    assert receiver.complete and not intact


def test_too_few_packets_give_the_source_pieces_and_the_gaps():
    data = some_bytes(9000)
    packets = one_pass(data, 0.1)
    got, intact, receiver = receive(packets[1:4] + packets[5:8] + packets[9:])
    assert not intact and receiver.gaps == [(0, 1014), (4056, 5070), (8112, 9000)]
    assert receiver.received == 9000 - 2 * 1014
    for start, stop in receiver.gaps:
        data = data[:start] + bytes(stop - start) + data[stop:]
    assert got == data


def test_runs_add_up_across_modes_and_other_files(tmp_path):
    data, out = some_bytes(100_000), tmp_path / "out"
    first = receive(one_pass(data, 0.3)[15:], out)
    assert not first[1]
    assert not receive(one_pass(some_bytes(100_000, 1), 0)[1:], out)[1]
    got, intact, second = receive(one_pass(data, 0, frame=2047)[:20], out)
    assert (got, intact, second.earlier) == (data, True, first[2].received)
    second.discard_pieces()
    assert len(list(tmp_path.iterdir())) == 1


def test_damage_to_the_kept_pieces_costs_only_those_that_it_touches(tmp_path):
    data, out = some_bytes(9000), tmp_path / "out"
    packets = one_pass(data, 1)
    receive(packets[:8], out)
    (kept,) = tmp_path.iterdir()
    stored = bytearray(kept.read_bytes()[:-100])
    stored[2000] ^= 1
    kept.write_bytes(stored)
    _, intact, receiver = receive(packets[9:11], out)
    assert not intact and receiver.damaged_pieces == 1
    assert receive(packets[11:12], out)[:2] == (data, True)


@pytest.mark.parametrize(
    ("content", "cause"), [(b"BFECPCS\2", "newer release"), (b"a letter", "does not hold pieces")]
)
def test_a_file_in_the_way_is_left_alone(tmp_path, content, cause):
    packets = one_pass(some_bytes(9000), 0)
    receive(packets[:1], tmp_path / "out")
    (kept,) = tmp_path.iterdir()
    kept.write_bytes(content)
    with pytest.raises(ValueError, match=f"{kept.name}: .*{cause}"):
        receive(packets, tmp_path / "out")
    assert kept.read_bytes() == content


def test_two_receivers_do_not_share_their_pieces(tmp_path):
    packets = one_pass(some_bytes(9000), 0)
    with closing(RepairReceiver(io.BytesIO(), str(tmp_path / "out"))) as first:
        first.add(packets[0])
        with pytest.raises(ValueError, match="another receiver"):
            receive(packets, tmp_path / "out")


def test_a_newer_packet_is_told_from_a_strange_one():
    packet = one_pass(b"abc", 0)[0]
    assert receive([b"R\2" + packet[2:]])[2].newer_version
    assert not receive([packet[:-1]])[2].newer_version


def test_limits_are_refused_at_once(tmp_path):
    with open(tmp_path / "huge", "w+b") as huge:
        huge.truncate(layout.LARGEST_FILE + 1)
        with pytest.raises(ValueError, match="the limit is 4,294,967,295"):
            RepairSender(huge, FRAME, 0)
    for share in (-0.1, 101, float("nan")):
        with pytest.raises(ValueError, match="share of repair"):
            one_pass(b"abc", share)


def test_a_packet_that_claims_the_largest_file_takes_little_memory():
    packet = layout.Layout(bytes(8), layout.LARGEST_FILE).packet(500, 9000, bytes(1014))
    tracemalloc.start()
    with closing(RepairReceiver(io.BytesIO())) as receiver:
        assert receiver.add(packet)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8e6


def test_the_samples_of_version_1_still_open(tmp_path):
    packets = [bytes.fromhex(line) for line in (SAMPLES / "repair-v1.hex").read_text().split()]
    assert receive(packets)[:2] == (SAMPLE_FILE, True)
    name = f"out.{hashlib.sha256(SAMPLE_FILE).hexdigest()[:8]}.pieces"
    (tmp_path / name).write_bytes((SAMPLES / "kept-v1.pieces").read_bytes())
    assert receive(packets[-1:], tmp_path / "out")[:2] == (SAMPLE_FILE, True)
