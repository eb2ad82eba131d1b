# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks, through GRC's own loader and generator."""

import re

import pytest
from gnuradio import burstfec
from support.grc import new_block, own_errors, platform
from support.helpers import ROOT

from tools import generate
from tools.grc import menu

BLOCK_IDS = sorted(path.name.split(".")[0] for path in (ROOT / "grc").glob("*.block.yml"))


def test_generated_files_are_up_to_date():
    stale = [
        path
        for path, text in generate.generated_files().items()
        if not path.exists() or path.read_text() != text
    ]
    assert not stale and not generate.leftovers(), "run ./dev format"


@pytest.mark.parametrize("key", BLOCK_IDS)
def test_every_block_works_as_it_is_dragged_in(key):
    block = new_block(key)
    assert own_errors(block) == []
    assert block.category[0] == "Burst FEC" and block.documentation[""]
    if block.is_variable:
        return
    if "panel" in block.params:
        block = new_block(key, panel="False")
    made = eval(block.templates.render("make"), {"burstfec": burstfec})
    streams = [port for port in block.sinks if port.domain == "stream" and not port.hidden]
    sizes = [{"byte": 1, "float": 4, "complex": 8}[port.dtype] for port in streams]
    assert [made.input_signature().sizeof_stream_item(i) for i in range(len(sizes))] == sizes


@pytest.mark.parametrize("family", burstfec.families(), ids=lambda family: family.name)
@pytest.mark.parametrize("role", ["encoder", "decoder"])
def test_a_named_block_builds_its_familys_first_example(family, role):
    class Recorder:
        def __getattr__(self, name):
            return lambda spec, *options: spec

    make = new_block(f"burstfec_{family.name}_{role}").templates.render("make")
    built = burstfec.code(eval(make, {"burstfec": Recorder()}))
    assert str(built) in str(burstfec.code(family.examples[0])).split(" | ")


def test_a_polynomial_keeps_its_base():
    block = new_block("burstfec_fire_encoder", c="9", p="0o45", k="265", burst="2 + 3")
    assert own_errors(block) == []
    assert "'0o45'" in block.templates.render("make")


def test_wrong_values_show_in_the_editor():
    assert "Choose Symbols" in own_errors(new_block("burstfec_encoder", spec="dqpsk()"))[0]
    assert "did you mean 'fire'" in "".join(
        own_errors(new_block("variable_burstfec_spec", spec="fier()"))
    )


@pytest.mark.parametrize(
    ("key", "values", "cause"),
    [
        ("fire_encoder", {"burst": "600"}, "burst must be from 0 to 512"),
        ("fire_decoder", {"c": "9", "p": "0o55"}, "is reducible"),
        ("rs_decoder", {"k": "300"}, "k must be less than n"),
        ("encoder", {"spec": "fier()"}, "did you mean 'fire'"),
        ("pdu_decoder", {"spec": "rs(n=255)"}, "k is missing"),
        ("hagelbarger_decoder", {"packed": "True", "align": "True"}, "where a byte starts"),
        ("decoder", {"align": "True", "length_tag": "packet_len"}, "leave align off"),
        ("burst_channel_bb", {"model": "awgn(snr_db=3)"}, "samples"),
        ("coded_channel", {"model": "fade()"}, "did you mean 'fades'"),
        ("coded_channel", {"spec": "fier()"}, "did you mean 'fire'"),
        ("error_meter", {"names": "['a', 'a']"}, "a name of its own"),
        ("error_meter", {"names": "[]"}, "a name of its own"),
        ("error_meter", {"taps": "{'other': 'uncoded()'}"}, "some of the Names"),
        ("error_meter", {"taps": "4"}, "some of the Names"),
        ("error_meter", {"names": "4"}, "a name of its own"),
        ("ccsds_deframer", {"ccsds_depth": "99"}, "depth"),
    ],
)
def test_a_refused_value_shows_its_cause_once(key, values, cause):
    [error] = own_errors(new_block(f"burstfec_{key}", **values))
    assert cause in error


@pytest.mark.parametrize(("names", "count"), [("'one'", 2), ("['a']", 2), ("('a', 'b', 'c')", 4)])
def test_the_meter_has_a_port_for_each_name(names, count):
    block = new_block("burstfec_error_meter", names=names)
    assert own_errors(block) == [] and len(block.active_sinks) == count


def test_the_meter_has_two_more_ports_for_each_tap():
    taps = "{'a': 'uncoded()', 'c': 'uncoded()'}"
    block = new_block("burstfec_error_meter", names="['a', 'b', 'c']", taps=taps)
    assert own_errors(block) == []
    tapped = [port.name for port in block.active_sinks[4:]]
    assert tapped == ["encoded0", "encoded1", "received0", "received1"]


def test_the_menu_starts_with_the_jobs():
    places = [platform().blocks[key].category[1] for key in BLOCK_IDS]
    on_top = [place for place in sorted(places) if re.match(r"\d ", place)]
    assert on_top == sorted(places)[:12]
    assert len(on_top) == sum(map(len, menu.JOBS.values()))
