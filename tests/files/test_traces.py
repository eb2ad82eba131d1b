# SPDX-License-Identifier: GPL-3.0-or-later
import io
import resource

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.files.traces import Trace, TraceWriter, read_trace
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import ROOT, cli, random_bits, text

POSITIONS = [3, 10, 11, 1200, 45000]
SAMPLE = ROOT / "tests" / "samples" / "trace-v1.txt"


def read(tmp_path, content, **options):
    path = tmp_path / "trace"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_trace(path, **options)


def test_version_1_stays_readable():
    trace = read_trace(SAMPLE)
    assert trace.bits == 5000
    assert trace.part(0, 3000).positions.tolist() == [17, 18, 21, 2048]
    assert 30 < len(trace.part(3000, 3100).positions) < 70
    assert trace.part(3100, 5000).positions.tolist() == [1000]


@given(st.lists(st.booleans(), min_size=1))
def test_what_is_saved_is_read_back(tmp_path, flags):
    Trace.from_errors(flags).save(tmp_path / "t", force=True)
    trace = read_trace(tmp_path / "t")
    assert (trace.positions.tolist(), trace.bits) == (np.flatnonzero(flags).tolist(), len(flags))
    assert trace.notes == ()


def test_a_recording_cut_in_mid_line_keeps_what_is_whole(tmp_path):
    trace = read(tmp_path, "# burstfec error trace, version 1\n500\n# bits 900\n950\n12")
    assert (trace.positions.tolist(), trace.bits) == ([500, 950], 951)
    assert "not closed" in trace.notes[0]


@pytest.mark.parametrize(("runs", "frames"), [(1, 2100), (1, 10**9), (3, 20), (300, 10)])
def test_an_outage_is_a_gap_in_what_is_known(tmp_path, runs, frames):
    lines, at, half = ["# burstfec error trace, version 1", 5], 100, 8192 * frames
    for _ in range(runs):
        lines += [f"# lost {at} {half}", f"# lost {at + half} {half}"]
        at += 2 * half + 100
        lines += [at - 100, at - 1]
    trace = read(tmp_path, "\n".join(map(str, [*lines, f"# end {at}"])))
    after = [100 * run + at for run in range(1, runs + 1) for at in (0, 99)]
    assert (trace.positions.tolist(), trace.bits) == ([5, *after], 100 + 100 * runs)
    assert f"nothing is known of {16384 * frames * runs:,} bits" in trace.notes[0]


def test_the_column_that_is_read_is_named(tmp_path):
    table = "position,error\n" + "".join(f"{at},{int(at % 50 == 7)}\n" for at in range(100))
    flags = read(tmp_path, table, column="error")
    assert flags.positions.tolist() == [7, 57]
    assert flags.notes == ("column 2 ('error') is read as a flag for each bit, 1 for an error",)
    found = read(tmp_path, "snr,Bit position\n3,70\n4,90\n", bits=100)
    assert found.notes == ("column 2 ('Bit position') is read as the positions of the errors",)


def test_a_title_that_could_be_a_value_is_named(tmp_path):
    trace = read(tmp_path, "bit\nabout 1\n0\n1\n0\n")
    assert (trace.bits, trace.notes) == (3, ("'about 1' is taken for a title",))


def test_a_writer_keeps_an_existing_file(tmp_path):
    Trace([1], 5).save(tmp_path / "t")
    with pytest.raises(ValueError, match="exists"):
        TraceWriter(tmp_path / "t")


@pytest.mark.parametrize(
    "content",
    [
        "3\n10\n11\n1200\n45000",
        "\ufeffposition\r\n3\r\n\r\n10\r\n11\r\n1200\r\n45000\r\n\r\n",
        "position\r3\r10\r11\r1200\r45000\r",
        "position\n3\n10\n11\n1200\n45000\n".encode("utf-16"),
        "Mesure d'été 2024\n3\n10\n11\n1200\n45000\n".encode("cp1252"),
        *(
            "".join(form.format(at) for at in POSITIONS).encode(encoding)
            for form in ("{}\n", "{}.0\r\n", "\x1b[31m{}\x1b[0m\n", "\x1b[01;31m{}\x1b[m\x1b[K\n")
            for encoding in ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        "# Позиции ошибок\n3\n10\n11\n1200\n45000\n".encode("cp1251"),
        "time_offset_ms,error_position\n" + "".join(f"{p + 1},{p}\n" for p in POSITIONS),
        "snr,position\n" + "".join(f"#DIV/0!,{p}\n" for p in POSITIONS),
        "error,position,sent\n" + "".join(f"{n},{p},0\n" for n, p in enumerate(POSITIONS)),
        "```\n\x1b[1mposition\x1b[0m\n3\n10\n11\n1200\n45000\n```\n",
        "day,position,note\n-,bits,-\n" + "".join(f'Mon,{p},"a\nb\0"\n' for p in POSITIONS),
        "3, 10, 11, 1200, 45000\n",
        "[3 10 11\n 1200 45000]",
        "3;10;11;1200;45000;",
        "3.0\n1.0e+01\n11\n1.2E3\n45000.00\n",
        '"3"\n"10"\n"11"\n"1,200"\n"45,000"\n',
        "# made by hand\n10\n3\n11\n11\n45000\n1200\n",
        "Run 7;;\n;;\ntime;Bit position;snr\n" + "".join(f"9:00;{p};1,5\n" for p in POSITIONS),
        ",error_pos\n" + "".join(f"{row},{p}\n" for row, p in enumerate(POSITIONS)),
        "n\toffset\n" + "".join(f"{row}\t{p}\n" for row, p in enumerate(POSITIONS)),
    ],
)
def test_lists_as_people_save_them(tmp_path, content):
    trace = read(tmp_path, content, bits=50_000)
    assert (trace.positions.tolist(), trace.bits) == (POSITIONS, 50_000)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("position\n", "lists no errors"),
        ("5\n\n7x\n", "line 3: '7x' is not a number"),
        ("7x\n9\n", "line 1: '7x' is not a number"),
        ("5\n-7\n", "line 2: '-7' is not a bit position"),
        ("5\n7.5\n", "line 2: '7.5' is not a bit position"),
        ("5\n1e99\n", "line 2: '1e99' is not a bit position"),
        ("5\n1.200\n", "line 2: '1.200' could be"),
        ("5\n1,200\n45,000\n", "line 2: several numbers"),
        ("100,105\n200,207\n", "line 1: several numbers"),
        ("index,error\n0,0\n1,1\n", "line 2: the columns are 'index', 'error'"),
        ("n,position\n1,5\n2,\n", "line 3: column 2 is empty"),
        ("n,position\n1,5\n2,1,200\n", "line 3: 3 cells under 2 headings"),
        ("position\nNaN\n5\n", "line 2: 'NaN' is not a number"),
        ("position\nabout 3\n5\n", "line 2: 'about' is not a number"),
        ("5\n#DIV/0!\n9\n", "line 2: '#DIV/0!' is not a number"),
        ("n,position\n1,5\nTotal,5\n", "line 3: 'Total' is a summary"),
        ("day,at\nMon,5\n", "line 2: words and numbers"),
        ('n,position\n"1,5\n2,6\n', "line 2: a quotation mark"),
        ("00010000000000x00100\n0000100\n", "line 1: .* is not a number"),
        (b"PK\3\4\0\0", "save it as CSV"),
        ("# burstfec error trace, version 1\n# lost 5\n", "line 2: '# lost 5' is damaged"),
        ("# burstfec error trace, version 1\n# lost 0 9999999999\n", "an outage and nothing else"),
        ("# burstfec error trace, version 1\n7\n# lost 5 9\n", "both as wrong and as lost"),
        ("time_offset_ms,error_bit\n1,17\n8,5017\n", "the columns are 'time_offset_ms'"),
        ("n,byte_offset\n1,17\n2,5017\n", "the columns are 'n', 'byte_offset'"),
        ("position,error\n0,0\n8,1\n16,0\n", "rows for right bits too"),
        ("position,x\n" + "".join(f"{at},7\n" for at in range(99)), "rows for right bits too"),
        ("# burstfec error trace, version 3\n", "needs a newer"),
    ],
)
def test_what_is_unclear_is_refused_with_its_line(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


def npy(values):
    file = io.BytesIO()
    np.save(file, values)
    return file.getvalue()


def test_a_damaged_file_gives_a_trace_or_a_message(tmp_path):
    seeds = [
        SAMPLE.read_bytes(),
        b'Run 7\ntime;position;note\n9:00;3;"a;b"\n9:01;1200;c\n',
        b"3, 10, 11\n1200, 45000\n",
        b"0001000\n0110000\n",
        "position\n3\n10\n".encode("utf-16"),
        bytes([0, 0, 1, 0, 1, 1, 0, 0]),
        npy(np.array(POSITIONS, float)),
    ]
    scraps = [bytes([byte]) for byte in b'\0\n\r\t ",;.#-e019(\xff'] + [b"", b"9" * 20, b"\xc2\xb2"]
    random, outcomes = np.random.default_rng(1), set()
    for _ in range(1500):
        data = bytearray(seeds[random.integers(len(seeds))])
        for _ in range(random.integers(1, 5)):
            at = random.integers(len(data) + 1)
            data[at : at + random.choice([0, 1, 9])] = scraps[random.integers(len(scraps))]
        options = [{}, {}, {"column": "2"}, {"format": "bits"}, {"format": "positions"}]
        try:
            trace = read(tmp_path, bytes(data), **options[random.integers(len(options))])
        except ValueError as error:
            assert str(error).startswith(str(tmp_path)) and "int()" not in str(error)
            outcomes.add("refused")
        else:
            assert np.all(np.diff(trace.positions, prepend=-1, append=trace.bits) > 0)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


@given(
    st.sets(st.integers(2, 10**12), min_size=3, max_size=30).map(sorted),
    st.sampled_from(["", "Run 7\n\n", "# a note\n"]),
    st.sampled_from(",;\t|"),
    st.sampled_from(["{}", '"{}"', '"{:,}"', " {} ", "{}.0"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_every_way_of_saving_a_table_reads_alike(tmp_path, wrong, title, mark, form, end, encoding):
    rows = [f"time{mark}position", *(f"9:00{mark}{form.format(at)}" for at in wrong)]
    assert read(tmp_path, (title + end.join(rows)).encode(encoding)).positions.tolist() == wrong


@pytest.mark.unsanitized
def test_under_a_memory_cap_a_small_trace_is_read_and_a_huge_one_refused(tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

    with open(tmp_path / "huge", "wb") as huge:
        huge.truncate(1 << 32)
    assert "the limit" in cli("analyze", tmp_path / "huge", expect=2, preexec_fn=cap).stderr
    assert b"in 5,000 bits" in cli("analyze", SAMPLE, preexec_fn=cap).stdout


def test_bit_files_of_every_kind(tmp_path):
    flags = burstfec.channel("dense(length=9, gap=90)", 1).apply(np.zeros(4000, np.uint8))
    np.save(tmp_path / "flags.npy", flags)
    table = "index,error\n" + "".join(f"{row},{flag}\n" for row, flag in enumerate(flags))
    for trace in (
        read(tmp_path, flags.tobytes()),
        read(tmp_path, np.packbits(flags).tobytes()),
        read(tmp_path, "errors of run 1\r\n" + text(flags[:80]) + "\r\n" + text(flags[80:])),
        read(tmp_path, "\n".join(text(flags))),
        read(tmp_path, table, column="error"),
        read_trace(tmp_path / "flags.npy"),
    ):
        assert (trace.positions.tolist(), trace.bits) == (np.flatnonzero(flags).tolist(), 4000)
    assert read(tmp_path, "10\n101\n1100\n").positions.tolist() == [10, 101, 1100]


def compared(tmp_path, sent, received):
    (tmp_path / "sent").write_bytes(np.packbits(sent).tobytes())
    (tmp_path / "received").write_bytes(received.tobytes())
    return read_trace(tmp_path / "sent", tmp_path / "received")


@pytest.mark.parametrize("delay", [0, 5, 20_001, -13, -30_003])
@pytest.mark.parametrize("inverted", [0, 1])
def test_a_pair_is_aligned_through_long_bursts(tmp_path, delay, inverted):
    sent = random_bits(100_000)
    damaged = burstfec.channel("bursts(length=3000, guard=21000) | bsc(p=0.02)").apply(sent)
    skipped = max(0, -delay)
    received = np.r_[random_bits(max(0, delay), 1), damaged[skipped:]] ^ inverted
    trace = compared(tmp_path, sent, received.astype(np.uint8))
    assert trace.bits == len(sent) - skipped
    assert np.array_equal(trace.positions, np.flatnonzero((sent ^ damaged)[skipped:]))


@pytest.mark.parametrize("period", [511, 80_000])
def test_slips_are_followed_and_reported(tmp_path, period):
    sent = np.resize(random_bits(period), 80_000)
    received = np.r_[sent[:20_000], sent[20_001:50_000], sent[50_300:]]
    received[[100, 30_000, 70_000]] ^= 1
    trace = compared(tmp_path, sent, received)
    assert trace.positions.tolist() == [100, 30_000, 70_000]
    assert any("changes 2 times" in note for note in trace.notes)


def saved(bits, **options):
    file = io.BytesIO()
    np.savetxt(file, bits, **options)
    return file.getvalue()


STREAM_FORMS = {
    "savetxt": saved,
    "heading": lambda bits: saved(bits, fmt="%d", header="bit", comments=""),
    "comment": lambda bits: saved(bits, fmt="%d", header="run 1", footer="end of run 1"),
    "digits": lambda bits: f"Run 1\n{text(bits[:99])}\n# more\n{text(bits[99:])}".encode("utf-16"),
    "list": lambda bits: str(bits.tolist()).encode(),
    "npy": npy,
    "npy of bools": lambda bits: npy(bits > 0),
}


@pytest.mark.parametrize("form", STREAM_FORMS)
def test_a_pair_is_read_as_a_single_file_is(tmp_path, form):
    sent = random_bits(2000)
    received = sent ^ np.isin(np.arange(2000), [3, 10, 1200]).astype(np.uint8)
    for name, bits in (("sent", sent), ("received", received)):
        (tmp_path / name).write_bytes(STREAM_FORMS[form](bits))
    trace = read_trace(tmp_path / "sent", tmp_path / "received")
    assert (trace.positions.tolist(), trace.bits, trace.notes) == ([3, 10, 1200], 2000, ())
    assert np.array_equal(read_trace(tmp_path / "sent").positions, np.flatnonzero(sent))


@pytest.mark.parametrize("sent", [b"A letter that was sent as it is.\n" * 9, b"PK\3\4" * 99])
def test_a_pair_of_any_other_files_is_packed_and_said_to_be(tmp_path, sent):
    (tmp_path / "sent").write_bytes(sent)
    (tmp_path / "received").write_bytes(sent[:50] + bytes([sent[50] ^ 0x81]) + sent[51:])
    trace = read_trace(tmp_path / "sent", tmp_path / "received")
    assert trace.positions.tolist() == [400, 407]
    assert sum("packed bits" in note for note in trace.notes) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"0\n1\n1\nx\n0\n", "line 4: 'x' is not a number"),
        (b"3\n10\n11\n", "other than 0 and 1.*--format packed"),
        (b"bit,remark\n" + b"1,fine\n0,fine\n" * 20, "--column"),
        (b"n,bit\n0,1\n1,1\n2,0\n", "--column"),
        (npy(np.array([200, 17, 3], np.uint8)), "--format packed"),
    ],
)
def test_an_unclear_file_of_a_pair_is_refused(tmp_path, content, message):
    (tmp_path / "both").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        read_trace(tmp_path / "both", tmp_path / "both")


def test_unrelated_files_are_refused(tmp_path):
    with pytest.raises(ValueError, match="matches the sent one nowhere"):
        compared(tmp_path, random_bits(20_000), random_bits(20_000, 1))
