# SPDX-License-Identifier: GPL-3.0-or-later
"""A file's pieces, under random input."""

import io
import struct

from gnuradio.burstfec.link.pieces import Incoming, Outgoing
from hypothesis import given, settings
from hypothesis import strategies as st


@given(st.integers(0, 3000), st.integers(18, 200))
def test_pieces_are_as_few_as_can_be_and_differ_by_a_byte(size, packet_size):
    even = list(Outgoing(io.BytesIO(bytes(size)), packet_size).packets())
    sizes, incoming = [len(packet) for packet in even], Incoming(io.BytesIO(bytes(size)))
    assert len(even) == max(-(-size // (packet_size - 17)), 1)
    assert max(sizes) <= min(min(sizes) + 1, packet_size)
    for packet in even:
        incoming.add(packet)
    assert incoming.complete and incoming.matches_its_digest()


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 110), st.integers(0, 40)) | st.binary(max_size=30)))
def test_fuzzed_pieces_leave_exactly_the_gaps_that_are_listed(pieces):
    data, target = bytes(range(1, 101)), io.BytesIO(bytes(100))
    head = next(Outgoing(io.BytesIO(data), 60).packets())[:13]
    incoming, have = Incoming(target), set()
    incoming.add(head + bytes(4))
    for piece in pieces:
        if isinstance(piece, tuple):
            offset, length = piece
            piece = head + struct.pack(">I", offset) + data.ljust(200)[offset : offset + length]
            have |= set(range(offset, offset + length)) if offset + length <= 100 else set()
        incoming.add(piece)
    assert [at for gap in incoming.gaps for at in range(*gap)] == sorted(set(range(100)) - have)
    assert target.getvalue() == bytes(data[at] * (at in have) for at in range(100))
    assert incoming.received == len(have)
