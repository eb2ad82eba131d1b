# SPDX-License-Identifier: GPL-3.0-or-later
"""The known answers of the table-driven codes, many of them from Bitzer's patent."""

import hashlib

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.burstfec_python import conv
from gnuradio.burstfec.core.structure import stages_of
from gnuradio.burstfec.tables.correction import CorrectionTable
from gnuradio.burstfec.tables.inverse import ConvTables
from support.helpers import bits, text, vectors

KNOWN = vectors("table-driven")
DECODERS = {
    "I": "full",
    "I-feedback": "full_feedback",
    "I-second": "second_lookup",
    "II": "fractional",
    "III": "leading_one",
    "soft": "soft_table",
}
L8 = "conv(polys=[175, 217], decoder=fractional, symbols=20, errors=6)"


def cases(*operations):
    found = [case for case in KNOWN["cases"] if case["op"] in operations]
    return pytest.mark.parametrize("case", found, ids=[case["id"] for case in found])


def spec_of(code, more=""):
    polys = [int(mask, 2) for mask in code["masks"]]
    return f"conv(polys={polys}, length={len(code['masks'][0])}, k={code['k']}{more})"


def table_spec(case):
    more = f", decoder={DECODERS[case['method']]}, symbols={case['S']}, errors={case.get('t', 1)}"
    more += f", candidates={case['K']}" if "K" in case else ""
    return spec_of(KNOWN["codes"][case["code"]], more)


def tables_of(case):
    return ConvTables(spec_of(KNOWN["codes"][case["code"]]))


def soft_values(case):
    return np.frombuffer(bytes.fromhex(case["soft"]), np.uint8).astype(np.float32) * 2 - 255


def with_unknowns(masked):
    return text(np.where(masked.mask, "?", masked.data))


def is_raw(case):
    return case.get("framing") == "raw"


def test_every_kind_of_case_is_tested():
    tested = {"encode", "syndrome", "cells", "equations", "table", "decode", "minimise", "hybrid"}
    assert {case["op"] for case in KNOWN["cases"]} == tested


@pytest.mark.parametrize("code", KNOWN["codes"].values(), ids=KNOWN["codes"])
def test_tables_and_masks(code):
    tables = ConvTables(spec_of(code))
    assert list(map(text, tables.encoding)) == code["encode_table"]
    assert list(map(text, tables.decoding)) == code["decode_table"]
    assert list(map(text, tables.g_masks)) == code["g_masks"]
    assert tables.window * code["n"] == code["w"]
    assert stages_of(burstfec.code(spec_of(code)))[0].describe().free_distance == code["dfree"]
    assert np.array_equal(tables.full_decoding()[tables.full_encoding()], np.arange(1 << code["w"]))


@pytest.mark.parametrize("code", KNOWN["rejected"])
def test_codes_with_no_inverse_are_refused(code):
    cause = "singular|catastrophic" if code["reason"] == "singular" else "not a multiple of n-k"
    with pytest.raises(burstfec.SpecError, match=cause):
        burstfec.code(spec_of(code, ", decoder=fractional"))


@cases("encode")
def test_encoding(case):
    if not is_raw(case):
        assert text(burstfec.code(case["spec"]).encode(bits(case["info"]))) == case["coded"]
        return
    code, full = KNOWN["codes"][case["code"]], tables_of(case).full_encoding()
    w, info = code["w"], case["info"]
    for step, at in enumerate(range(0, len(info) - w + 1, code["k"])):
        assert full[int(info[at : at + w], 2)] == int(case["coded"][step * code["n"] :][:w], 2)


@cases("syndrome")
def test_syndromes(case):
    tables = tables_of(case)
    own = list(map(text, tables.g_masks))
    order = [own.index(mask) for mask in case.get("g_masks", own)]
    symbols = tables.syndrome(bits(case["received"]), raw=is_raw(case)).reshape(-1, len(own))
    assert text(symbols[:, order].ravel()) == case["syndrome"]


@cases("cells")
def test_lost_cells(case):
    got = tables_of(case).recover_cells(bits(case["received"]), case["lost"], raw=is_raw(case))
    assert with_unknowns(got) == case["decoded"]


@cases("equations")
def test_equations_avoid_suspect_bits(case):
    got = tables_of(case).invert(bits(case["received"]), bits(case["suspect"]))
    assert with_unknowns(got) == case["decoded"]


@cases("minimise")
def test_zero_pattern_minimisation(case):
    tables, syndrome = tables_of(case), bits(case["syndrome"])
    assert text(tables.minimise([1], 0)) == case["unit"]
    assert text(tables.minimise(syndrome, 0)) == case["initial"]
    assert text(tables.minimise(syndrome, case["span"])) == case["pattern"]


def entry_numbers(entry):
    parts = [entry] if isinstance(entry, str) else entry
    return [int(part, 2) if isinstance(part, str) else part for part in parts]


def columns(table):
    return [column for column in (table.correction, table.where, table.condition) if len(column)]


@cases("table")
def test_correction_tables(case):
    table = CorrectionTable(table_spec(case))
    filled = np.flatnonzero(table.weight >= 0)
    assert len(filled) == case["filled"]
    if "ties" in case:
        assert table.tie.sum() == case["ties"]
    entries = np.column_stack(columns(table))
    if "sha256" in case:
        assert hashlib.sha256(entries.tobytes()).hexdigest() == case["sha256"]
    if "entries" in case:
        expected = {int(at, 2): entry_numbers(entry) for at, entry in case["entries"].items()}
        assert {at: entries[at].tolist() for at in filled} == expected


@cases("decode")
def test_table_decoders(case):
    table = CorrectionTable(table_spec(case))
    received = soft_values(case) if "soft" in case else bits(case["received"])
    if "entries" in case:
        for index, column in enumerate(columns(table)):
            column[:] = 0
            for at, entry in case["entries"].items():
                column[int(at, 2)] = entry_numbers(entry)[index]
    else:
        got = burstfec.code(case["spec"]).decode(received)
        assert text(got.bits) == case["decoded"]
        assert got.corrected_bits == np.sum(bits(case["corrected"]) != (received > 0))
    corrected = table.correct(received)
    assert text(corrected) == case["corrected"]
    assert with_unknowns(tables_of(case).invert(corrected)) == case["decoded"]


@cases("hybrid")
def test_the_hybrid_decoder(case):
    never_crowded = 33
    settings = case["G"], case["T"], case["M"], never_crowded
    size, hits, stretches, decoded = conv.Inspection(case["spec"]).trace_hybrid(
        settings, soft_values(case)
    )
    assert size == {2: 59, 3: 1629}[case["T"]]
    assert (hits, list(map(list, stretches))) == (case["table_hits"], case["stretches"])
    assert text(decoded) == case["decoded"]
    for decoder in ("hybrid", "auto", "viterbi"):
        code = burstfec.code(case["spec"].replace("hybrid", decoder))
        assert text(code.decode(soft_values(case)).bits) == case["decoded"]


def test_failure_counts():
    assert CorrectionTable(L8.replace("175, 217", "217, 175")).failures()[4:] == [0, 3737, 212762]
    ccsds = CorrectionTable(L8.replace("175, 217", "79, 109"))
    assert ccsds.failures() == [0, 0, 0, 0, 0, 6783, 221320]


@pytest.mark.parametrize(
    ("masks", "block", "failures"),
    [
        (("11011001", "10101111"), 1, [0, 0, 0, 0, 0, 9088, 428461]),
        (("11011001", "10101101"), 0, [0, 0, 0, 10, 517, 14891, 240775]),
    ],
)
def test_failure_counts_of_what_the_patent_rejects(masks, block, failures):
    g_mask = "".join(second + first for first, second in zip(*masks, strict=True))
    assert conv.Inspection(L8).table([int(g_mask, 2)], block).count_failures() == failures
