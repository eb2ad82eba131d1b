# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the figures of the manual, and prints their tables.

./dev run python3 -m tools.figures [NAME...] [--to FOLDER] [--effort SHARE]
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import burstfec
from gnuradio.burstfec.analysis.fitting import capacity
from gnuradio.burstfec.analysis.synthesis import from_model
from gnuradio.burstfec.bench.soft_channels import gaussian, rayleigh
from gnuradio.burstfec.bench.suites.soft import POINTS, TARGET, error_rate
from gnuradio.burstfec.core.structure import with_hard_decoders
from gnuradio.burstfec.proofs.bounds import gallager_guard, massey_guard
from gnuradio.burstfec.sim.plots import COLOURS, draw_curve, dress, new_figure, render, styles
from gnuradio.burstfec.sim.results import Point
from gnuradio.burstfec.sim.simulation import simulate
from scipy.special import erfc

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "figures"
EBN0 = "$E_b/N_0$ (dB)"
BER = "Bit error rate"


class Study:
    """Simulates with a share of the full effort."""

    def __init__(self, effort: float, workers: int | None) -> None:
        self.effort, self._workers = effort, workers

    def curve(
        self, spec: str, model: str, key: str, values: Iterable[float], bits: float, **options: Any
    ) -> list[Point]:
        limits = {"max_bits": bits * self.effort, "workers": self._workers}
        points: list[Point] = simulate(spec, model, {key: values}, **limits, **options).points
        return points


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (headings, ["---"] * len(headings), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)


def rate_text(point: Point) -> str:
    text = f"{point.ber.value:.1e}" if point.ber.count else str(point.ber)
    return text.replace("e-0", "e-")


def draw(
    axes: Any, x: Iterable[float], points: list[Point], label: str, style: dict[str, Any]
) -> None:
    draw_curve(axes, list(x), [point.ber for point in points], label, style)


def rail_error_rate(ebn0_db: Any, rate: float) -> Any:
    return erfc(np.sqrt(rate * 10 ** (ebn0_db / 10))) / 2


def first_below(decibels: Iterable[float], rates: Iterable[float], ber: float) -> str:
    """Where a curve passes `ber`, by interpolation of its logarithm."""
    seen = [(x, math.log(rate)) for x, rate in zip(decibels, rates, strict=True) if rate]
    if not seen or not seen[-1][1] <= math.log(ber) <= seen[0][1]:
        return "not reached"
    places, logs = zip(*reversed(seen), strict=True)
    return f"{np.interp(math.log(ber), logs, places):.1f} dB"


def crossing(decibels: Iterable[float], points: list[Point], ber: float = 1e-5) -> str:
    return first_below(decibels, (p.ber.value if p.ber.count else 0 for p in points), ber)


def guard_space(_: Study) -> Any:
    figure = new_figure(10.5, 7)
    panels = figure.subplot_mosaic([["1/2", "all"], ["3/4", "all"]], width_ratios=[1.25, 1])
    for name, n in (("1/2", 2), ("3/4", 4)):
        _guard_curves(panels[name], n)
        panels[name].set_title(f"Rate {name}", fontsize=10)
    _guard_of_every_family(panels["all"])
    return figure


def _guard_curves(axes: Any, n: int) -> None:
    sizes, rate, longest = range(2, 64), 1 - 1 / n, 64
    by_bits = ("iwadare1", "iwadare2", "hsu", "rodgers", "min_constraint")
    families = {
        "hagelbarger": [f"hagelbarger(n={n}, spread={size})" for size in sizes],
        "bpm": [f"bpm(n={n}, depth={size})" for size in sizes],
        **{
            name: [f"{name}(n={n}, depth={1 + n * size}, interleave=bit)" for size in range(32)]
            for name in by_bits
        },
    }
    if n == 2:
        families["diffuse"] = [f"diffuse(spread={size})" for size in sizes]
    else:
        families["cyclic (63,48)"] = [f"cyclic(n=63, k=48, depth={size})" for size in sizes]
    families["rs"] = [f"rs(n={n * size}, k={(n - 1) * size})" for size in range(2, 32, 2)]
    for place, ((name, specs), style) in enumerate(zip(families.items(), styles(), strict=False)):
        stated = [burstfec.code(spec).guarantee for spec in specs]
        bursts, guards = zip(*((s.burst, s.guard) for s in stated), strict=True)
        axes.plot(bursts, guards, label=name, markevery=(0.02 * place, 0.2), **style)
    if n == 2:
        spans = np.array([12, 64])
        needed = [burstfec.code(f"gallager(span={span})").guarantee.guard for span in spans]
        axes.plot(2 * (spans - 5), needed, "-.", color="0.5", label="gallager, almost all bursts")
    for name, bound, line in (("Gallager", gallager_guard, "--"), ("Massey", massey_guard, ":")):
        axes.plot([0, longest], [0, bound(rate, longest)], f"k{line}", label=f"{name}'s bound")
    axes.set(xlim=(0, longest), ylim=(0, 1.7 * gallager_guard(rate, longest)))
    dress(axes, "Burst length (bits)", "Guard space (bits)")
    axes.legend(fontsize=7, ncol=2, loc="upper left")


def _guard_of_every_family(axes: Any) -> None:
    excess: dict[str, list[float]] = {}
    for family in burstfec.families():
        for code in map(burstfec.code, family.examples):
            if (stated := code.guarantee) and stated.burst and code.rate < 1:
                least = stated.burst * (1 + code.rate) / (1 - code.rate)
                excess.setdefault(family.name, []).append(stated.guard / least)
    for name in sorted(excess, key=lambda name: -min(excess[name])):
        axes.plot(excess[name], [name] * len(excess[name]), "o", color=COLOURS[0], markersize=4)
    axes.axvline(1, color="k", linestyle="--")
    axes.set_xscale("log")
    ticks = [1, 2, 3, 5, 10, 20]
    axes.set_xticks(ticks, map(str, ticks))
    axes.tick_params(axis="y", labelsize=8)
    axes.set_title("Every family with a guarantee", fontsize=10)
    dress(axes, "Guard space over Gallager's bound", "")


def equal_latency(study: Study) -> Any:
    codes = {
        "Diffuse": "diffuse(spread=1365)",
        "Gallager": "gallager(span=4071)",
        "Interleaved Viterbi": "conv() | forney(branches=23, step=11)",
        "Reed-Solomon": "rs(n=255, k=127, depth=4)",
    }
    lengths = [30, 100, 300, 1000, 3000, 10_000]
    figure = new_figure(9.6, 4)
    columns: dict[str, list[str]] = {}
    panels = figure.subplots(1, 2, sharey=True)
    for axes, kind in zip(panels, ("dense", "diffuse"), strict=True):
        model = f"{kind}(length=100, gap=1e5)"
        for (name, spec), style in zip(
            {**codes, "No code": "uncoded"}.items(), styles(), strict=False
        ):
            points = study.curve(spec, model, "length", lengths, 3e8)
            draw(axes, lengths, points, name, style)
            columns.setdefault(name, []).extend(rate_text(points[at]) for at in (2, 4))
        axes.set(xscale="log")
        axes.set_title(f"{kind.title()} bursts", fontsize=10)
        dress(axes, "Mean burst length (bits)", BER if kind == "dense" else "")
    panels[0].legend(fontsize=8)
    latency = {name: f"{burstfec.code(spec).latency:,}" for name, spec in codes.items()}
    print_table(
        ["Code", "Latency", "Dense, 300", "Dense, 3,000", "Diffuse, 300", "Diffuse, 3,000"],
        ([name, latency.get(name, ""), *cells] for name, cells in columns.items()),
    )
    return figure


def soft_decoding(study: Study) -> Any:
    codes = {
        "Hagelbarger": "hagelbarger(n=2, spread=16)",
        "Diffuse": "diffuse(spread=16)",
        "Berlekamp-Preparata-Massey": "bpm(n=3, depth=8)",
        "GSM's Fire code": "fire(c=23, p=x^17+x^3+1, n=224)",
        "BCH (255,223)": "bch(n=255, k=223)",
    }
    paths = {"Noise": (gaussian, np.arange(2, 10.1, 0.5)), "Fading": (rayleigh, np.arange(6, 31.0))}
    figure, rng = new_figure(9.6, 4.6), np.random.default_rng(1)
    bits = rng.integers(0, 2, int(4e6 * study.effort), np.uint8)
    cells: dict[str, list[str]] = {spec: [] for spec in POINTS}
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (title, (path, decibels)) in zip(panels, paths.items(), strict=True):
        curves = {}
        for spec in POINTS:
            code = burstfec.code(spec)
            sent = code.encode(bits).astype(np.float32) * 2 - 1
            heard = (path(each, rng, sent, code.rate) for each in decibels)
            both = (with_hard_decoders(code), code)
            curves[spec] = np.transpose([[error_rate(c, y, bits) for c in both] for y in heard])
            cells[spec] += [first_below(decibels, rates, TARGET) for rates in curves[spec]]
        for (name, spec), colour in zip(codes.items(), COLOURS, strict=False):
            hard, soft = np.where(curves[spec] > 0, curves[spec], np.nan)
            axes.semilogy(decibels, soft, color=colour, label=name)
            axes.semilogy(decibels, hard, "--", color=colour, linewidth=1)
        axes.set(ylim=(1e-5, 1e-1), xlim=decibels[[0, -1]])
        axes.set_title(f"{title}: soft values solid, the papers' decoders dashed", fontsize=10)
        dress(axes, EBN0, BER if title == "Noise" else "")
    panels[1].legend(fontsize=8, loc="upper right")
    print_table(
        ["Code", "Noise, hard", "Noise, soft", "Fading, hard", "Fading, soft"],
        ([f"`{spec}`", *row] for spec, row in cells.items()),
    )
    return figure


def dqpsk_codes(study: Study) -> Any:
    # The multiples of p^2 are the paper's, and those from counting the bits that a failure costs.
    codes = [
        ("Rate 7/8", "dqpsk_dv(m=4, decoder={})", 31.4, 177, np.arange(4, 7.1, 0.5)),
        ("Rate 3/5", "dqpsk_threshold(decoder={})", 18.5, 64.75, np.arange(3, 5.1, 0.5)),
    ]
    figure, slow = new_figure(9.6, 4.2), np.arange(4, 10.6, 0.5)
    rows: list[list[object]] = []
    plain = study.curve("dqpsk()", "awgn", "ebn0_db", slow, 1e8)
    for axes, (title, code, printed, counted, fast) in zip(
        figure.subplots(1, 2, sharey=True), codes, strict=True
    ):
        syndrome, trellis = (f"{code.format(name)} | dqpsk()" for name in ("syndrome", "auto"))
        hard = study.curve(syndrome, "awgn", "ebn0_db", slow, 1e8)
        soft = study.curve(trellis, "awgn", "ebn0_db", fast, 3e7)
        style = styles()
        draw(axes, slow, plain, "No code", next(style))
        draw(axes, slow, hard, "The paper's decoder", next(style))
        draw(axes, fast, soft, "Trellis decoder", next(style))
        x = np.linspace(5.5, slow[-1])
        squared = rail_error_rate(x, hard[0].rate) ** 2
        axes.plot(x, printed * squared, "k:", label=f"As printed: {printed} $p^2$")
        axes.plot(x, counted * squared, "k--", label=f"Corrected: {counted} $p^2$", linewidth=1)
        axes.set(ylim=(1e-7, 1e-1))
        axes.set_title(title, fontsize=10)
        axes.legend(fontsize=8, loc="upper right")
        dress(axes, EBN0, "" if rows else BER)
        p = 3e-4
        ber = study.curve(syndrome, "bsc", "p", [p], 1e9, events=1000)[0].ber
        multiple = "{:.0f} ({:.0f} to {:.0f})".format(
            *np.divide([ber.value, ber.low, ber.high], p**2)
        )
        rows.append([title, printed, counted, multiple, crossing(slow, hard), crossing(fast, soft)])
    rows.append(["No code", "", "", "", crossing(slow, plain), ""])
    print_table(["Code", "Printed", "Corrected", "Simulated", "Paper's decoder", "Trellis"], rows)
    return figure


def table_decoders(study: Study) -> Any:
    decoders = {
        "Method I": "full, symbols=20, errors=5",
        "Method I, feedback": "full_feedback, symbols=20, errors=5",
        "Method II": "fractional, symbols=20, errors=6",
        "Method III": "leading_one, symbols=19, errors=6",
        "Soft table": "soft_table, symbols=16, errors=8, candidates=16",
        "Viterbi, hard": "viterbi",
        "Viterbi, soft": "viterbi",
    }
    figure, rows = new_figure(), []
    axes = figure.subplots()
    for (name, decoder), style in zip(decoders.items(), styles(), strict=False):
        spec = f"conv(polys=[175, 217], decoder={decoder})"
        decibels = np.arange(2, 4.6, 0.5) if name == "Viterbi, soft" else np.arange(4, 8.6, 0.5)
        if name in ("Soft table", "Viterbi, soft"):
            points = study.curve(spec, "awgn", "ebn0_db", decibels, 1e8)
        else:
            points = study.curve(spec, "bsc", "p", rail_error_rate(decibels, 1 / 2), 1e8)
        draw(axes, decibels, points, name, style)
        (on_bits,) = study.curve(spec, "bsc", "p", [0.02], 1e8)
        rows.append([name, rate_text(on_bits), crossing(decibels, points)])
    axes.set(ylim=(1e-7, 1e-1))
    dress(axes, EBN0, BER)
    axes.legend(fontsize=8, loc="lower left")
    print_table(["Decoder", "BER on `bsc(p=0.02)`", "Eb/N0 for 1e-5"], rows)
    return figure


def retransmission(study: Study) -> Any:
    """Selective repeat delivers each intact packet once, so it needs no protocol to measure."""
    codes = {
        "CRC alone": "crc()",
        "CRC and rate-7/8 code": "crc() | rs(n=255, k=223, depth=4)",
        "CRC and rate-1/2 code": "crc() | rs(n=255, k=127, depth=7)",
    }
    gaps = [500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000, 200_000, 1_000_000]
    figure, rows = new_figure(6.4, 3.8), []
    axes = figure.subplots()
    for (name, spec), style in zip(codes.items(), styles(), strict=False):
        model, bits = "dense(length=100, gap=1000)", 7072
        points = study.curve(
            spec, model, "gap", gaps, 5e7, events=3000, frame_bits=bits, packets=True
        )
        rate = bits / burstfec.code(spec).encoded_length(bits)
        shares = [rate * (1 - point.fer.value) for point in points]
        axes.plot(gaps, shares, label=name, **style)
        rows.append([name, *(f"{share:.2f}" for share in shares)])
    axes.set(xscale="log", ylim=(0, 1))
    dress(axes, "Mean gap between bursts (bits)", "Delivered bits per channel bit")
    axes.legend(fontsize=8, loc="lower right")
    print_table(["Gap", *map(str, gaps)], rows)
    return figure


def iterative_codes(study: Study) -> Any:
    codes = {
        "Reed-Solomon": "rs(n=255, k=127, depth=4)",
        "Reed-Solomon, three times as deep": "rs(n=255, k=127, depth=12)",
        "LDPC, blind to bursts": "ldpc(n=8192, k=4096, bursts=false) | shuffle(size=8192)",
        "LDPC": "ldpc(n=8192, k=4096) | shuffle(size=8192)",
    }
    rest = {"to_good": 1 / 50, "p_good": 0.005, "p_bad": 0.5}
    model = f"gilbert_elliott({', '.join(f'{key}={value}' for key, value in rest.items())})"

    def to_bad(percent: Any) -> Any:
        return rest["to_good"] * percent / (100 - percent)

    grid = np.arange(2, 51, 4)
    limits = [
        capacity(from_model(model.replace("(", f"(to_bad={p}, "), 200_000), to_bad=p, **rest)
        for p in to_bad(grid)
    ]
    figure, rows = new_figure(9.6, 4.2), []
    by_loss, by_rate = figure.subplots(1, 2)
    percents = np.arange(6, 29, 2)
    for (name, spec), style in zip(codes.items(), styles(), strict=False):
        # A frame that straddled two words would be lost with either.
        frame = 4096 if spec.startswith("ldpc") else 4 * 127 * 8
        points = study.curve(spec, model, "to_bad", to_bad(percents), 2e7, frame_bits=frame)
        draw_curve(by_loss, list(percents), [point.fer for point in points], name, style)
        # Between the last share that loses under 1% and the next, on a logarithmic scale.
        losses = np.maximum.accumulate([point.fer.value or point.fer.high for point in points])
        reach = float(np.interp(math.log(0.01), np.log(losses), percents))
        by_rate.plot(
            reach, points[0].rate, label=name, **(style | {"markersize": 7, "linewidth": 0})
        )
        rows.append([spec, f"{burstfec.code(spec).latency:,}", f"{reach:.0f}%"])
    shannon = float(np.interp(-1 / 2, -np.array(limits), grid))
    by_loss.axvline(shannon, color="k", linestyle="--", label="Limit for any code of rate 1/2")
    by_loss.set(xlim=(0, 50), ylim=(1e-4, 1.5))
    by_rate.plot(grid, limits, "k--", label="Capacity of the channel")
    by_rate.set(xlim=(0, 50), ylim=(0, 1))
    by_rate.set_title("Where each code loses 1% of its frames", fontsize=10)
    dress(by_loss, "Time in bursts (%)", "Frame error rate")
    dress(by_rate, "Time in bursts (%)", "Information bits per channel bit")
    by_loss.legend(fontsize=8, loc="lower right", framealpha=1)
    by_rate.legend(fontsize=8, loc="lower left")
    print_table(["Spec", "Latency", "Time in bursts"], [*rows, ["Capacity", "", f"{shannon:.0f}%"]])
    return figure


FIGURES: dict[str, Callable[[Study], Any]] = {
    each.__name__.replace("_", "-"): each
    for each in (
        guard_space,
        equal_latency,
        soft_decoding,
        dqpsk_codes,
        table_decoders,
        retransmission,
        iterative_codes,
    )
}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Draws the figures of the manual.")
    parser.add_argument("names", metavar="NAME", nargs="*", help=", ".join(FIGURES))
    parser.add_argument("--to", type=Path, default=FOLDER, metavar="FOLDER")
    parser.add_argument("--effort", type=float, default=1, help="share of the bits to simulate")
    parser.add_argument("--workers", type=int, help="default: one per core")
    options = parser.parse_args(arguments)
    if unknown := set(options.names) - FIGURES.keys():
        parser.error(f"no figure is named {unknown.pop()!r}")
    options.to.mkdir(parents=True, exist_ok=True)
    for name in options.names or FIGURES:
        figure = FIGURES[name](Study(options.effort, options.workers))
        (options.to / f"{name}.png").write_bytes(render(figure, "png", dpi=110))


if __name__ == "__main__":
    main()
