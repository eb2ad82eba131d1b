# SPDX-License-Identifier: GPL-3.0-or-later
import io
import json
import zlib

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.files import protected
from support.helpers import ROOT, cli

SPEC = "fire(burst=8, k=512, depth=64)"
DATA = np.random.default_rng(0).bytes(20_000)


def encode(data, spec=SPEC):
    target = io.BytesIO()
    protected.encode(burstfec.code(spec), io.BytesIO(data), target)
    return target.getvalue()


def decode(stored, spec=None):
    target = io.BytesIO()
    protected.decode(spec and burstfec.code(spec), io.BytesIO(stored), target)
    return target.getvalue()


def inverted(stored, start, count):
    return (
        stored[:start]
        + bytes(b ^ 0xFF for b in stored[start : start + count])
        + stored[start + count :]
    )


@pytest.mark.parametrize("spec", [family.examples[0] for family in burstfec.families()])
@pytest.mark.parametrize("data", [b"", b"\0", DATA[:999] + bytes(5), DATA * 20], ids=len)
def test_exact_bytes_come_back(spec, data):
    assert decode(encode(data, spec)) == data


def test_a_file_of_format_1_still_opens():
    stored = (ROOT / "tests" / "samples" / "protected-v1.bfec").read_bytes()
    assert decode(stored) == b"Stored with format version 1.\n"
    assert encode(decode(stored), "fire(burst=5, k=265) | matrix(rows=2, cols=279)") == stored


def test_a_burst_within_the_guarantee_may_fall_anywhere():
    stored = encode(DATA)
    for start in [*range(0, 260, 3), *range(len(stored) - 120, len(stored), 3)]:
        assert decode(inverted(stored, start, 64), SPEC) == DATA
        assert decode(inverted(stored, start, 8)) == DATA


def test_the_decoder_may_differ_where_the_wire_does_not():
    assert decode(encode(DATA, "fire(c=9, p=0o45)"), "fire(c=9, p=0o45, burst=2)") == DATA
    with pytest.raises(ValueError, match=r"was encoded with 'fire\(c=15"):
        decode(encode(DATA), "fire(c=9, p=0o45)")


@pytest.mark.parametrize(
    ("stored", "cause"),
    [
        (b"", "no header"),
        (DATA, "no header"),
        (encode(DATA)[:9000], "cut short"),
        (encode(DATA) + encode(b"more"), "a second protected file follows"),
        (inverted(encode(DATA), 5000, 400), "could not be corrected"),
        (inverted(encode(DATA), 50, 60), "spec in the header is damaged"),
        (inverted(encode(DATA, "matrix(rows=2, cols=2)"), 5000, 1), "checksum is wrong"),
    ],
    ids=range(7),
)
def test_what_cannot_be_restored_is_named(stored, cause):
    with pytest.raises(protected.NotRecovered, match=cause):
        decode(stored)


def outcome_of(stored, spec=None):
    target = io.BytesIO()
    try:
        found = protected.decode(spec and burstfec.code(spec), io.BytesIO(stored), target)
    except protected.NotRecovered as error:
        found = error
    return found, target.getvalue()


DEEP = "rs(n=255, k=223, depth=64)"
RECORD = 43


@pytest.mark.parametrize("spec", [family.examples[0] for family in burstfec.families()])
@pytest.mark.parametrize("size", [999, 1000, 1001])
def test_a_missing_end_is_a_burst_like_any_other(spec, size):
    code, stored = burstfec.code(spec), encode(DATA[:size], spec)
    burst = code.guarantee.burst // 8 if code.guarantee and not code.sends_symbols else 0
    found, data = outcome_of(stored[: -RECORD - burst])
    assert data == DATA[:size] and "cut short" in found.remarks[0]
    # One byte more may be too much, but must leave what came before alone.
    _, data = outcome_of(stored[: -RECORD - burst - 1])
    assert len(data) == size and data[:100] == DATA[:100]


@pytest.mark.parametrize(
    ("spec", "cut"),
    [(DEEP, 44), (DEEP, RECORD + 32 * 64), (SPEC, 100), (f"{DEEP} | dqpsk()", 20_001)],
)
def test_a_file_that_is_cut_short_is_restored(spec, cut):
    found, data = outcome_of(encode(DATA, spec)[:-cut])
    assert (found.status, data) == ("corrected", DATA)


@pytest.mark.parametrize("cut", [30, 44, 300])
def test_with_both_ends_lost_the_spec_still_brings_the_data_back(cut):
    found, data = outcome_of(bytes(512) + encode(DATA, DEEP)[512:-cut], DEEP)
    assert "no checksum" in str(found) and data[: len(DATA)] == DATA


def test_a_file_that_lacks_its_start_is_restored():
    found, data = outcome_of(encode(DATA, DEEP)[512:], DEEP)
    assert data == DATA and "lacks its header" in found.remarks[0]


@pytest.mark.parametrize("extra", [b"\n", b"\r\n", bytes(5000)], ids=len)
@pytest.mark.parametrize("lost", [0, 512])
def test_what_is_appended_is_only_remarked_on(extra, lost):
    found, data = outcome_of(bytes(lost) + encode(DATA, DEEP)[lost:] + extra, DEEP)
    assert data == DATA and found.remarks[0].startswith(f"{len(extra):,} byte")


def test_the_command_gives_the_remark_and_the_ranges_of_the_damage(tmp_path):
    stored = encode(DATA, "rs(n=255, k=223)")
    assert "note: 1 byte after" in cli("decode", "auto", "-", "-", input=stored + b"\n").stderr
    data_at = len(stored) - RECORD - len(burstfec.code("rs(n=255, k=223)").encode(DATA))
    words = [3, 4, *range(10, 50, 3)]
    for word in words:
        stored = inverted(stored, data_at + 255 * word + 7, 40)
    done = cli("decode", "auto", "-", tmp_path / "out", "--json", input=stored, expect=1)
    expected = [[669, 1114], *([223 * word, 223 * word + 222] for word in words[2:])]
    assert json.loads(done.stdout)["damaged"] == expected
    assert "bytes 669 to 1114, 2230 to 2452" in done.stderr and "5 more ranges" in done.stderr


def forged(spec, length):
    header = burstfec.code(protected.HEADER_CODE)
    record = header.encode(protected.Record(len(spec), zlib.crc32(spec), length, 0).pack())
    return record + header.encode(spec) + bytes(100)


def test_a_header_cannot_make_work_or_use_memory():
    with pytest.raises(protected.NotRecovered, match="cut short"):
        decode(forged(b"fire(burst=5, k=265)", 2**40))
    with pytest.raises(ValueError, match="at most 2"):
        decode(forged(b"fire(burst=5, k=265)", 2**60))
    with pytest.raises(ValueError, match="cannot be used"):
        decode(forged(b"matrix(rows=999999, cols=999999)", 9))


def test_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(protected, "VERSION", 2)
        stored = encode(DATA)
    with pytest.raises(ValueError, match="format version 2"):
        decode(stored)


@pytest.mark.parametrize("flags", [[], ["--raw"]])
@pytest.mark.parametrize("spec", [SPEC, SPEC + " | dqpsk()"])
def test_pipes(spec, flags):
    stored = cli("encode", spec, "-", "-", *flags, input=DATA).stdout
    assert cli("decode", spec, "-", "-", *flags, input=stored).stdout == DATA
    if flags:
        assert stored == bytes(burstfec.code(spec).encode(DATA))


def test_a_failure_leaves_nothing_that_looks_whole(tmp_path):
    (tmp_path / "in").write_bytes(inverted(encode(DATA), 5000, 400))
    assert "out.partial" in cli("decode", "auto", "in", "out", cwd=tmp_path, expect=1).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "out.partial"]
    assert (tmp_path / "out.partial").read_bytes()[-9000:] == DATA[-9000:]


def test_a_file_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "file"
    path.write_bytes(DATA)
    assert "--force" in cli("encode", SPEC, path, path, expect=2).stderr
    assert path.read_bytes() == DATA
    cli("encode", SPEC, path, path, "--force")
    assert decode(path.read_bytes()) == DATA


def test_a_full_disk_is_reported():
    assert "No space" in cli("encode", SPEC, "-", "/dev/full", input=DATA, expect=2).stderr
