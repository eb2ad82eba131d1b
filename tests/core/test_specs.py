# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib

import pytest
from gnuradio import burstfec
from hypothesis import given, settings
from hypothesis import strategies as st

FIRE = "fire(c=9, p=0o45, n=279, burst=5, wrap=false, depth=1, invert_parity=false)"


@pytest.mark.parametrize(
    "spec",
    [
        "fire(c=9, p=0o45)",
        "FIRE ( P = 0X25 , C = 9 , )",
        "fire(c=0b1001,\n\tp=0b100101, k=265)",
        "fire(c=9, p=1 + x^2 + X ^ 5, burst=auto)",
        "fire(burst=5, n=279)",
    ],
)
def test_spellings_of_one_code(spec):
    assert str(burstfec.code(spec)) == FIRE


@pytest.mark.parametrize(
    ("spec", "cause", "place"),
    [
        ("", "expected a name, but the spec ends here", ""),
        ("fier(c=9)", "did you mean 'fire'", "fier"),
        ("fire(c=9, p=0o45, brust=5)", "did you mean 'burst'", "brust"),
        ("fire(9, 0o45)", "written as key=value", "9,"),
        ("fire(c=9, p=0o45", r"expected ',' or '\)'", ""),
        ("fire(c=9 p=0o45)", "but found 'p'", "p="),
        ("fire(c=1 2, p=0o45)", "but found '2'", "2,"),
        ("fire(c=9, c=9)", "c is given twice", "c=9)"),
        ("fire(c=9)", "p is missing", "fire"),
        ("fire(c=9, p=45)", r"0o45 \(x\^5\+x\^2\+1\) if it is octal, or 0o55 .* decimal", "45"),
        ("fire(c=9, p=0o49)", "must be a polynomial", "0o49"),
        ("fire(c=9, p=x^5+x^5+1)", "must be a polynomial", "x^5"),
        ("fire(c=9, p=x^99999999999999999999+1)", "at most 512", "x^9"),
        ("fire(c=9, p=0o55)", r"reducible: x\+1 divides it", "0o55"),
        ("fire(c=9, p=0o177)", r"reducible: x\^3", "0o177"),
        ("fire(c=9, p=0o44)", r"end in \+1", "0o44"),
        ("fire(c=31, p=0o45)", "multiple of 31", "31"),
        ("fire(c=9, p=0o45, n=280)", "at most 279", "280"),
        ("fire(c=9, p=0o45, n=14)", "no room for information", "14"),
        ("fire(c=9, p=0o45, n=279, k=200)", "means n=214", "200"),
        ("fire(c=9, p=0o45, burst=8)", "beyond the Reiger bound of 7", "8"),
        ("fire(c=9, p=0o45, burst=6)", "guarantee bursts up to 5", "6"),
        ("fire(c=9, p=0o45, burst=5, detect=6)", "at most 5", "6"),
        ("fire(c=9, p=0o45, n=200, wrap=true)", "full length", "true"),
        ("fire(c=9, p=0o45, wrap=ture)", "did you mean 'true'", "ture"),
        ("fire(c=9, p=0o45, depth=0)", "from 1 to 65536, not 0", "0)"),
        ("fire(c=9.5, p=0o45)", "whole number", "9.5"),
        ("fire(c=[9], p=0o45)", "cannot be a list", "[9]"),
        ("fire(burst=400, k=8)", "more than 512 check bits", "400"),
        ("cyclic(n=63, k=52)", r"nearest is cyclic\(n=63, k=5[13]\)", "63"),
        ("cyclic(g=0o2671, n=26, burst=6)", "Reiger", "6)"),
        ("cyclic(g=0o13, n=20)", "cannot correct even one", "20"),
        ("cyclic(g=0o13, k=65535, burst=0)", "from 2 to 65535", "cyclic"),
        ("ramsey(n1=3, n2=8)", "the next that does is 9", "8"),
        ("matrix(rows=99999, cols=99999)", "the limit is 16777216", "99999)"),
        ("matrix(rows=99999999999999999999999, cols=1)", "rows must be from 1", "999"),
        ("dqpsk() | matrix(rows=2, cols=2)", "must be the last stage", "dqpsk"),
        ("dqpsk() |", "expected a name", ""),
        ("fire(c=[[[[[1]]]]])", "nested at most 4", "1]"),
        ("fire(c=9,\N{NO-BREAK SPACE}p=0o45)", "not plain ASCII", "??p"),
    ],
)
def test_a_wrong_spec_names_the_cause_and_the_place(spec, cause, place):
    with pytest.raises(burstfec.SpecError, match=cause) as raised:
        burstfec.code(spec)
    _, shown, mark = str(raised.value).split("\n")
    rest = shown[mark.index("^") :]
    assert rest.startswith(place) if place else rest == ""


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("dqpsk(" + " " * 5000 + ")", "the limit is 4096"),
        (" | ".join(["matrix(rows=2, cols=2)"] * 17), "at most 16 stages"),
        (" | ".join(["cyclic(n=21, k=3)"] * 5), "at least 1/4096"),
        (" | ".join(["matrix(rows=4096, cols=4096)"] * 3), "the limit is 67108864"),
    ],
)
def test_limits(spec, cause):
    with pytest.raises(ValueError, match=cause):
        burstfec.code(spec)


@st.composite
def plausible_specs(draw):
    family = draw(st.sampled_from(burstfec.families()))
    numbers = st.integers(-2, 40) | st.sampled_from([255, 4096, 2**31, 2**64])
    lists = st.lists(numbers | st.lists(numbers, max_size=3), max_size=4)
    values = {
        "polynomial": st.integers(0, 5000).map(oct),
        "boolean": st.booleans(),
        "list": lists,
    }

    def strategy(key):
        return st.sampled_from(key.choices) if key.choices else values.get(key.kind, numbers)

    parts = [
        f"{key.name}={draw(strategy(key))}"
        for key in family.parameters
        if key.if_omitted == "required" or draw(st.booleans())
    ]
    return f"{family.name}({', '.join(parts)})"


@settings(max_examples=1500)
@given(plausible_specs() | st.text(max_size=30))
def test_any_spec_is_refused_or_works(spec):
    with contextlib.suppress(burstfec.SpecError):
        code = burstfec.code(spec)
        # Alone, puncture() only throws bits away.
        if code.latency < 100_000 and code.rate <= 1:
            data = b"any spec that is accepted"
            assert code.decode(code.encode(data), length=8 * len(data)).data == data


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("turbo", "choose from"),
        ("polar", "choose from"),
        ("hamming", "choose from"),
        ("fier", "did you mean 'fire'"),
        ("hagelberger", "did you mean 'hagelbarger'"),
    ],
)
def test_a_name_is_suggested_only_when_it_is_near(name, hint):
    with pytest.raises(burstfec.SpecError, match=hint):
        burstfec.code(f"{name}()")


def test_an_outer_check_takes_away_an_inner_promise_to_detect():
    alone = burstfec.code("fire(burst=3, detect=9, k=120)").guarantee
    judged = burstfec.code("crc(name=crc8, block=112) | fire(burst=3, detect=9, k=120)").guarantee
    assert (alone.burst, alone.detects, judged.burst, judged.detects) == (3, 9, 3, 3)
