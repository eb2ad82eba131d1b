# SPDX-License-Identifier: GPL-3.0-or-later
"""Random chains of registered stages. A family takes part through its registry entry alone."""

from gnuradio import burstfec
from gnuradio.burstfec.burstfec_python import spec_values
from gnuradio.burstfec.core.structure import stages_of

FAMILIES = burstfec.families()
# Larger chains are no different in kind, and would make a run of 100,000 take hours.
LONGEST_LATENCY = 20_000
MOST_TABLE_ENTRIES = 1 << 10
MOST_STATES = 256
LOWEST_RATE = 1 / 16


def _example_stages(family):
    stages = [stage for example in family.examples for stage in example.split("|")]
    return [spec_values(stage) for stage in stages if stage.strip().startswith(f"{family.name}(")]


EXAMPLES = {family.name: _example_stages(family) for family in FAMILIES}


def _pick(rng, options):
    return options[rng.integers(len(options))]


def _random_value(rng, family, key):
    seen = [example[key.name] for example in EXAMPLES[family.name] if key.name in example]
    if key.kind == "boolean":
        return _pick(rng, ["true", "false"])
    if key.kind == "choice":
        return _pick(rng, key.choices)
    if key.kind == "integer":
        return int(min(key.max, key.min - 1 + 2 ** rng.uniform(0, _pick(rng, [2, 4, 8]))))
    if key.kind == "polynomial":
        return oct(int(2 ** rng.uniform(1, 12)) | 1)
    if key.kind == "list" and rng.random() < 0.7:
        return [int(number) for number in rng.integers(1, 78, rng.integers(2, 5))]
    if key.name == "pattern":
        ones = "".join(_pick(rng, "1110") for _ in range(rng.integers(1, 13)))
        sparse = f"1^{rng.integers(1, 600)}+0^{rng.integers(1, 9)}"
        return _pick(rng, [ones, sparse, *(f"{n}/{n + 1}" for n in range(2, 8))])
    return _pick(rng, [*seen, "auto"])


def _random_stage(rng, family):
    """An example, or nothing, with some of its values drawn anew."""
    values = dict(_pick(rng, EXAMPLES[family.name])) if rng.random() < 0.7 else {}
    for key in family.parameters:
        required = key.if_omitted == "required" and key.name not in values
        if required or rng.random() < 0.3:
            values[key.name] = _random_value(rng, family, key)
    return f"{family.name}({', '.join(f'{key}={value}' for key, value in values.items())})"


def _is_quick(code):
    if code.latency > LONGEST_LATENCY or code.rate < LOWEST_RATE:
        return False
    made_of = [stage.describe() for stage in stages_of(code) if stage.family == "conv"]
    return all(
        getattr(own, "table_entries", 0) <= MOST_TABLE_ENTRIES and own.states <= MOST_STATES
        for own in made_of
    )


def _weight(family, so_far):
    """Half the stages are not codes, and conv is often punctured, as in real chains."""
    if family.name == "puncture" and "conv(" in so_far:
        return 30
    return 1 if family.group.endswith("codes") and family.name != "conv" else 4


def random_chain(rng):
    """A code of one to four stages. Each is drawn again until the chain is accepted."""
    spec, code = "", None
    for _ in range(rng.integers(1, 5)):
        weights = [_weight(family, spec) for family in FAMILIES]
        family = FAMILIES[rng.choice(len(FAMILIES), p=[w / sum(weights) for w in weights])]
        for _ in range(30):
            longer = f"{spec} | " * bool(spec) + _random_stage(rng, family)
            try:
                drawn = burstfec.code(longer)
            except burstfec.SpecError:
                continue
            if _is_quick(drawn):
                spec, code = longer, drawn
                break
        if code and code.sends_symbols:
            break
    return code or random_chain(rng)
