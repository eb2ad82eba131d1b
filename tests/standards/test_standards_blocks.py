# SPDX-License-Identifier: GPL-3.0-or-later
"""The standards as users meet them: blocks, GRC, the command and the manual."""

import gc
import re
import signal
import subprocess
import sys
import time
import weakref

import numpy as np
import pmt
import pytest
from gnuradio import blocks, burstfec, gr
from gnuradio.burstfec.runtime import flowgraphs, pdus
from gnuradio.burstfec.standards.catalog import STANDARDS
from support.grc import new_block, own_errors
from support.helpers import ROOT, cli, json_lines, pdu, soft, stored, tags_of, text, unpack_pdu
from support.standards import CASES

MANUAL = (ROOT / "docs" / "standards.md").read_text()
EXAMPLES = re.findall(r"```python\n(.*?)```", MANUAL, re.S)


def post_and_end(framer, messages):
    for message in messages:
        framer.to_basic_block()._post(pmt.intern("in"), message)
    done = pmt.cons(pmt.intern("done"), pmt.from_long(1))
    framer.to_basic_block()._post(pmt.intern("system"), done)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def pdus_from(source, deframer):
    received = []
    sink, graph = flowgraphs.PduCallback(lambda *each: received.append(each)), gr.top_block()
    graph.connect(source, deframer)
    graph.msg_connect(deframer, "out", sink, "in")
    flowgraphs.run(graph, sink)
    return received


@pytest.mark.parametrize("case", CASES, ids=str)
def test_framer_to_deframer(case):
    payloads, _ = case.send()
    framer = burstfec.framer(case.name, **case.settings)
    post_and_end(framer, map(pdu, payloads))
    received = pdus_from(framer, burstfec.deframer(case.name, **case.settings))
    assert [(meta["status"], data) for meta, data in received] == [("clean", p) for p in payloads]


def test_the_blocks_live_as_long_as_their_flowgraph():
    framer, graph = burstfec.framer("ax100"), gr.top_block()
    deframer, store = burstfec.deframer("ax100"), blocks.message_debug()
    post_and_end(framer, [pdu(b"one")])
    graph.connect(framer, deframer)
    graph.msg_connect(deframer, "out", store, "store")
    watched = weakref.ref(framer), weakref.ref(deframer._sink)
    del framer, deframer
    gc.collect()
    assert all(each() is not None for each in watched)
    graph.run()


def test_every_run_of_a_framer_is_alike():
    framer, sink, graph = burstfec.framer("ccsds"), blocks.vector_sink_b(), gr.top_block()
    graph.connect(framer, sink)
    sent = burstfec.standard("ccsds").frame([b"x" * 223] * 2)
    for _ in range(3):
        graph.start()
        framer.to_basic_block()._post(pmt.intern("in"), pdu(b"x" * 223))
        wait_for(lambda: len(sink.data()) > len(sent) // 3)
        post_and_end(framer, [pdu(b"x" * 223)])
        wait_for(lambda: len(sink.data()) == len(sent))
        graph.wait()
        assert np.array_equal(sink.data(), sent)
        sink.reset()


@pytest.mark.parametrize("name", ["ccsds", "meteor"])
def test_a_lone_packet_arrives_in_a_running_flowgraph(name):
    payloads, _ = next(case for case in CASES if case.name == name).send(count=2)
    framer, deframer = burstfec.framer(name), burstfec.deframer(name)
    store, graph = blocks.message_debug(), gr.top_block()
    graph.connect(framer, deframer)
    graph.msg_connect(deframer, "out", store, "store")
    graph.start()
    try:
        for count, payload in enumerate(payloads, 1):
            framer.to_basic_block()._post(pmt.intern("in"), pdu(payload))
            wait_for(lambda count=count: store.num_messages() == count)
    finally:
        graph.stop()
        graph.wait()
    assert [unpack_pdu(message)[1].tobytes() for message in stored(store)] == payloads


def test_the_framer_skips_what_does_not_fit_its_queue_and_still_sends_its_tail(monkeypatch):
    monkeypatch.setattr(pdus, "QUEUE_LIMIT", 3000)
    framer = burstfec.framer("ccsds", frame_size=8)
    payloads = [bytes([count] * 8) for count in range(100)]
    for payload in payloads:
        framer.handle(pdu(payload))
    post_and_end(framer, [])
    sink, graph = blocks.vector_sink_b(), gr.top_block()
    graph.connect(framer, sink)
    graph.run()
    kept = payloads[: len(payloads) - framer.bad_inputs()]
    assert 3000 // 100 <= len(kept) <= 3000 // sys.getsizeof(payloads[0])
    assert np.array_equal(sink.data(), burstfec.standard("ccsds").frame(kept, frame_size=8))


def test_the_framer_skips_bad_messages_and_tags_the_rest():
    framer, sink, graph = burstfec.framer("ax100", "len"), blocks.vector_sink_b(), gr.top_block()
    bad = [pmt.intern("hello"), pdu(bytes(224)), pdu(np.zeros(5, np.float32)), pmt.PMT_NIL]
    post_and_end(framer, [pdu(b"one"), *bad, pdu(b"three")])
    graph.connect(framer, sink)
    graph.run(17)
    assert np.array_equal(sink.data(), burstfec.standard("ax100").frame([b"one", b"three"]))
    assert (framer.bad_inputs(), tags_of(sink, "len")) == (4, [(0, 400), (400, 416)])


@pytest.mark.parametrize("drop_failed", [False, True])
def test_a_failed_frame_is_counted_and_dropped_only_on_request(drop_failed):
    values = soft(burstfec.standard("gsm_bcch").frame([b"a" * 23] * 3))
    values[600:1100:2] *= -1
    deframer = burstfec.deframer("gsm_bcch", soft=True, drop_failed=drop_failed)
    received = pdus_from(blocks.vector_source_f(values.tolist()), deframer)
    assert [meta["pos"] for meta, _ in received] == ([0, 1184] if drop_failed else [0, 592, 1184])
    assert deframer.failed_words() == 1


def test_packed_input_to_the_deframer_is_counted():
    deframer = burstfec.deframer("ccsds")
    assert pdus_from(blocks.vector_source_b(list(range(256))), deframer) == []
    assert deframer.bad_inputs() > 0


def made_in_grc(key, **values):
    block = new_block(f"burstfec_{key}", **values)
    assert own_errors(block) == []
    return eval(block.templates.render("make"), {"burstfec": burstfec})


@pytest.mark.parametrize("name", STANDARDS)
def test_every_standard_can_be_chosen_in_grc(name):
    payloads, _ = next(case for case in CASES if case.name == name).send()
    framer = made_in_grc("framer", standard=name)
    post_and_end(framer, map(pdu, payloads))
    assert [
        data for _, data in pdus_from(framer, made_in_grc("deframer", standard=name))
    ] == payloads


def test_grc_fields_reach_the_standard_and_are_checked():
    fields = {"ccsds_frame_size": "20", "ccsds_dual": "False", "ccsds_polys": "-109,79"}
    sent = burstfec.standard("ccsds").frame([b"x" * 20], frame_size=20, dual=False, polys="-109,79")
    deframer = made_in_grc("deframer", standard="ccsds", **fields)
    assert pdus_from(blocks.vector_source_b(sent.tolist()), deframer)[0][1] == b"x" * 20
    refused = new_block("burstfec_deframer", standard="ccsds", ccsds_frame_size="300")
    assert "up to 223, not 300" in " ".join(own_errors(refused))
    sent = burstfec.standard("ax100").frame([b"x"], sync=0x1ACFFC1D)
    deframer = made_in_grc("deframer", standard="ax100", ax100_sync="0x1acffc1d")
    assert pdus_from(blocks.vector_source_b(sent.tolist()), deframer)[0][1] == b"x"


def test_the_manuals_examples_run_and_its_own_standard_works_everywhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "beacon.py"
    path.write_text(next(example for example in EXAMPLES if "STANDARD =" in example))
    for example in EXAMPLES:
        exec(example, {})
    payloads = [bytes(range(start, start + 32)) for start in range(3)]
    sent = burstfec.standard(path).frame(payloads, size=32)
    sent[100:150] ^= 1
    done = cli("deframe", path, "-", "--set", "size=32", "--json", input=text(sent).encode())
    assert [bytes.fromhex(line["hex"]) for line in json_lines(done)] == payloads
    deframer = made_in_grc("deframer", standard="own", file=str(path), settings="{'size': 32}")
    assert [
        data for _, data in pdus_from(blocks.vector_source_b(sent.tolist()), deframer)
    ] == payloads


@pytest.mark.parametrize(("content", "cause"), [("x = 1", "must set STANDARD"), ("(", "Syntax")])
def test_a_broken_standard_file_is_explained(tmp_path, content, cause):
    (tmp_path / "own.py").write_text(content)
    with pytest.raises(ValueError, match=cause):
        burstfec.standard(tmp_path / "own.py")


def test_the_manual_names_every_setting():
    for name, standard in STANDARDS.items():
        row = next(line for line in MANUAL.splitlines() if line.startswith(f"| `{name}` |"))
        assert all(f"`{key}=" in row for key in standard.settings)


@pytest.mark.parametrize(
    ("name", "advice"), [("ao40", "with short=false; --set"), ("gsm_bcch", "blocks of 592 values")]
)
def test_the_command_says_what_to_check_when_nothing_decodes(name, advice):
    sent = burstfec.standard("ao40").frame([bytes(128)], short=True)
    assert advice in cli("deframe", name, "-", input=sent.tobytes(), expect=1).stderr


def test_ctrl_c_ends_the_command_cleanly_while_a_live_pipe_is_silent():
    sent = burstfec.standard("ax100").frame([bytes(range(200))] * 8)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(["burstfec", "deframe", "ax100", "-"], **pipes) as command:
        command.stdin.write(sent.tobytes())
        command.stdin.flush()
        assert b"clean" in command.stdout.readline()
        command.send_signal(signal.SIGINT)
        assert (command.wait(60), command.stderr.read()) == (130, b"burstfec: interrupted\n")
