# SPDX-License-Identifier: GPL-3.0-or-later
import json

import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench import SUITES
from gnuradio.burstfec.cli import build_parser, main
from support.helpers import cli

COMMANDS = list(build_parser()._subparsers._group_actions[0].choices)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_gives_an_example(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"example: burstfec {command}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["info", "fier(burst=5)"], "did you mean 'fire'"),
        (["codes", "nonsense"], "choose from"),
        (["encode", "dqpsk()", "missing", "out"], "missing: No such file"),
        (["encode", "dqpsk()", ".", "out"], "Is a directory"),
        (["encode", "dqpsk()", "/dev/null", "no/such/out"], "does not exist"),
        (["decode", "auto", "/dev/null", "-", "--raw"], "no header"),
        (["deframe", "morse", "-"], "no standard is named"),
        (["demo", "/dev/null"], "empty"),
        (["demo", "--channel", "bsc(p=0.1)"], "acts on bits"),
        (["bench", "nonsense"], "no suite"),
    ],
)
def test_wrong_use(arguments, cause, tmp_path):
    assert cause in cli(*arguments, cwd=tmp_path, expect=2).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("family", burstfec.families(), ids=lambda family: family.name)
def test_every_family_is_listed_and_explained(family, capsys):
    for arguments in (["codes"], ["codes", family.name], ["info", family.examples[0]]):
        assert main(arguments) == 0
        assert family.name + "(" in capsys.readouterr().out


def test_info_as_json():
    facts = json.loads(cli("info", "fire(burst=5, k=265)", "--json").stdout)
    assert (facts["guarantee"]["burst"], facts["latency"], facts["uses_soft"]) == (5, 279, True)


def test_the_demo(tmp_path):
    for _ in range(2):
        result = json.loads(cli("demo", "--json", cwd=tmp_path).stdout)
    assert min(result["uncoded_errors"], result["paper_errors"]) > 1000
    assert (result["coded_errors"], result["intact"]) == (0, True)
    assert (tmp_path / result["picture"]).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("spec", "status"), [("cyclic(n=15, k=9, depth=40) | dqpsk()", 0), ("cyclic(n=15, k=9)", 1)]
)
def test_the_demo_on_a_file_and_code_of_ones_own(spec, status, tmp_path):
    (tmp_path / "[red] mine").write_bytes(bytes(range(251)) * 21)
    shown = cli("demo", "[red] mine", "--code", spec, cwd=tmp_path, expect=status).stdout.decode()
    assert "[red] mine, 5,271 bytes" in shown
    assert ("intact" in shown) == (status == 0)


def test_the_demo_spares_a_picture_that_it_did_not_draw(tmp_path):
    (tmp_path / "burstfec-demo.png").write_text("mine")
    assert "--force" in cli("demo", cwd=tmp_path, expect=2).stderr


@pytest.mark.bench
@pytest.mark.parametrize("suite", SUITES)
def test_every_benchmark_runs_and_checks_its_results(suite):
    rows = json.loads(cli("bench", suite, "--quick", "--json").stdout)["results"]
    assert rows and all(row["ours"] or row["note"] for row in rows)
