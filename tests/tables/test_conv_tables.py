# SPDX-License-Identifier: GPL-3.0-or-later
"""The table decoders as streams, their error rates, the tables' interface and the code search."""

import json

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.soft_channels import gaussian
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import cli, random_bits, soft

DECODERS = ["full", "full_feedback", "second_lookup", "fractional", "leading_one", "soft_table"]
CODES = ["polys=[3, -7]", "polys=[79, 109]", "polys=[124, 58, 73], k=2"]
WIDER_CODES = ["polys=[25, -29, 7]", "polys=[93, 118, 75, 42, 95], k=3"]
SPECS = [
    f"conv({code}, decoder={decoder}, symbols={6 if code in WIDER_CODES else 10}, errors=3)"
    for code in CODES + WIDER_CODES
    for decoder in DECODERS
    if decoder != "leading_one" or code in CODES
]


@pytest.fixture(params=SPECS, scope="module")
def three_views(request):
    spec = request.param
    return burstfec.code(spec), burstfec.CorrectionTable(spec), burstfec.ConvTables(spec)


@given(
    length=st.integers(1, 30) | st.integers(1, 4000), chunk=st.integers(1, 300), hard=st.booleans()
)
def test_a_stream_decodes_as_the_whole_frame_does(three_views, length, chunk, hard):
    code, table, tables = three_views
    received = gaussian(5, np.random.default_rng(length), soft(code.encode(random_bits(length))))
    received = (received > 0).astype(np.uint8) if hard else received
    decoder = code.decoder()
    pieces = [decoder.process(received[at : at + chunk]) for at in range(0, len(received), chunk)]
    corrected = table.correct(received)
    assert np.array_equal(np.concatenate([*pieces, decoder.finish()]), tables.invert(corrected))
    assert decoder.corrected_bits == np.count_nonzero(corrected != (received > 0))


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("polys", ["[79, 109]", "[175, 217]", "[5, 7]"])
def test_the_usual_tables_recover_from_any_overload(decoder, polys):
    code, data = burstfec.code(f"conv(polys={polys}, decoder={decoder})"), random_bits(400_000)
    received = code.encode(data)
    received[:800_000].reshape(400, -1)[:, :60] ^= random_bits(400 * 60, 1).reshape(400, -1)
    wrong = (code.decode(received).bits != data).reshape(-1, 1000)
    assert not wrong[:, 300:900].any()


@pytest.mark.parametrize("polys", ["[175, 217]", "[79, 109]"])
def test_fractional_corrects_four_errors_in_every_twenty_blocks(polys):
    code = burstfec.code(f"conv(polys={polys}, decoder=fractional, symbols=20, errors=4)")
    rng, data = np.random.default_rng(1), random_bits(100_000)
    received = code.encode(data)
    places = [-40] * 4
    while (place := max(places[-1] + 1, places[-4] // 2 * 2 + 40) + rng.geometric(0.4) - 1) < 2e5:
        places.append(place)
    received[places[4:]] ^= 1
    got = code.decode(received)
    assert np.array_equal(got.bits, data)
    assert got.corrected_bits == len(places) - 4 > 17_000


# Measured by an independent implementation: a flip probability of 0.03, and Eb/N0 of 4 and 5 dB.
@pytest.mark.parametrize(
    ("decoder", "rates"),
    [
        ("full, symbols=20, errors=5", (9.5e-3, 7.3e-2, 2.1e-2)),
        ("full_feedback, symbols=20, errors=5", (2.9e-3, 3.4e-2, 7.1e-3)),
        ("fractional, symbols=20, errors=6", (1.5e-3, 3.4e-2, 4.6e-3)),
        ("leading_one, symbols=19, errors=6", (1.3e-3, 3.2e-2, 4.1e-3)),
        ("soft_table, symbols=16, errors=8, candidates=16", (5.8e-3, 1.5e-2, 1.5e-3)),
    ],
)
def test_error_rates(decoder, rates):
    code = burstfec.code(f"conv(polys=[175, 217], frame=1024, decoder={decoder})")
    rng, data = np.random.default_rng(2), random_bits(1 << 22)
    sent = soft(code.encode(data))
    flips = np.where(rng.random(len(sent), np.float32) < 0.03, -sent, sent)
    channels = flips, gaussian(4, rng, sent), gaussian(5, rng, sent)
    found = [np.mean(code.decode(received).bits != data) for received in channels]
    assert found == pytest.approx(rates, rel=0.15)


@pytest.mark.parametrize(
    ("polys", "most"),
    [("[7, 11, 1], k=2", 1), ("[3, 7]", 2), ("[175, 217]", 7), ("[79, -109]", 6)],
)
def test_the_longest_run_of_lost_cells(polys, most):
    code, data = burstfec.code(f"conv(polys={polys})"), random_bits(120)
    tables, sent = burstfec.ConvTables(code), code.encode(data)
    n = len(tables.encoding) // tables.window
    for count in (most, most + 1):
        received = soft(sent)
        received[20 * n : (20 + count) * n] = np.nan
        got = tables.recover_cells(received > 0, range(20, 20 + count))
        assert got.tolist() == tables.invert(received).tolist()
        assert np.ma.allequal(got, data)
        assert got.mask.any() == (count > most)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("conv(decoder=fractional, symbols=30)", r"2\^30 entries would take 3072 MiB"),
        ("conv(decoder=soft_table, symbols=20, candidates=255)", "the limit is 256 MiB"),
        ("conv(decoder=full, symbols=24, errors=16)", "error patterns, and the limit"),
        ("conv(polys=[124, 58, 73], k=2, decoder=full, symbols=20)", "75 bits wide"),
        ("conv(polys=[25, 29, 7], decoder=leading_one)", "needs n-k=1"),
        ("conv(polys=[6, 14], decoder=full)", "singular"),
        ("conv(decoder=full, termination=tailbiting)", "need termination=tail"),
        ("conv(decoder=full, candidates=4)", "for decoder=soft_table"),
    ],
)
def test_tables_that_cannot_be_built_are_refused(spec, cause):
    with pytest.raises(burstfec.SpecError, match=cause):
        burstfec.code(spec)


def edited_table(column, value):
    table = burstfec.CorrectionTable("conv(polys=[3, 7], decoder=second_lookup)")
    getattr(table, column)[:] = value
    return table.correct([1, 1] * 20)


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda: burstfec.ConvTables("fire(burst=5, k=265)"), "single conv"),
        (lambda: burstfec.ConvTables("conv(polys=[11, 13, 15])"), "no inverse"),
        (lambda: burstfec.CorrectionTable("conv()"), "must name a table decoder"),
        (lambda: burstfec.ConvTables("conv()").syndrome([1, 0, 1]), "blocks of 2 bits"),
        (lambda: burstfec.ConvTables("conv()").syndrome(np.uint8([1, 7])), "must be 0 or 1"),
        (lambda: burstfec.ConvTables("conv()").invert([1, 0], [1]), "1 flags for 2"),
        (lambda: burstfec.ConvTables("conv()").recover_cells([1, 0], [-1]), "block numbers"),
        (lambda: burstfec.ConvTables("conv()").minimise([1], span=13), "span must be"),
        (lambda: burstfec.ConvTables("conv(octal=[46321, 51271])").full_decoding(), "1024 MiB"),
        (lambda: edited_table("where", 200), "where must be at most"),
        (lambda: edited_table("correction", 4), "correction must be at most 3"),
        (lambda: edited_table("correction", 1), "address 0"),
        (lambda: burstfec.search_conv(4, n=3), "multiple of n-k"),
        (lambda: burstfec.search_conv(7, symbols=40), "MiB"),
    ],
)
def test_wrong_use_names_its_cause(use, cause):
    with pytest.raises(ValueError, match=cause):
        use()


@pytest.mark.parametrize(("length", "distance"), [(3, 5), (4, 6), (5, 7)])
def test_the_search_finds_a_code_of_the_best_known_distance(length, distance):
    found = burstfec.search_conv(length, symbols=14, errors=4)
    assert (found[0].free_distance, found[0].corrects) == (distance, (distance - 1) // 2)
    assert [each.failures for each in found] == sorted(each.failures for each in found)


def test_the_search_command_agrees_with_python():
    sizes = {"symbols": 8, "errors": 2, "tries": 300, "seed": 4}
    flags = [f"--{key}={value}" for key, value in sizes.items()]
    report = json.loads(cli("search", "conv", 5, "--rate=2/3", *flags, "--json").stdout)
    found = burstfec.search_conv(5, n=3, k=2, **sizes)
    assert report["invertible"] == len(found)
    assert [each["spec"] for each in report["codes"]] == [each.spec for each in found[:10]]
    assert b"polys=[5, 7]" in cli("search", "conv", 3, "--top=1", "--workers=1").stdout
    assert "fraction" in cli("search", "conv", 3, "--rate=half", expect=2).stderr


def test_the_tables_command():
    spec = "conv(polys=[3, 7], decoder=full, symbols=3, errors=1)"
    report = json.loads(cli("tables", spec, "--json").stdout)
    assert (report["g_masks"], report["filled"], report["ties"]) == (["101111"], 6, 1)
    assert b"8 entries, 6 filled, 1 tied" in cli("tables", spec).stdout
