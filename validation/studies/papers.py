"""The circuits and antennas of the papers, on both engines."""
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness import ENGINES, Chart, Outcome, Section, example, stored, table


@dataclass
class Example:
    case: str
    shown: list[tuple[int, int]]  # entries of S, counted from 1
    nulls: list[tuple[int, int, float, float]]  # an entry, and a band in GHz that holds one null of it


EXAMPLES = [
    Example("boards/lowpass", [(1, 1), (2, 1)], [(2, 1, 6, 7.5), (2, 1, 7.6, 9)]),
    Example("boards/coupler", [(1, 1), (2, 1), (3, 1), (4, 1)], [(1, 1, 40, 60), (3, 1, 40, 60)]),
    Example("boards/dual-stub", [(1, 1), (2, 1)], [(2, 1, 9, 9.9), (2, 1, 9.9, 11)]),
    Example("boards/package", [(1, 1), (2, 1)], [(1, 1, 20, 40)]),
    Example("boards/radial-stub", [(1, 1), (2, 1)], [(2, 1, 3, 12)]),
    Example("boards/annular", [(1, 1), (2, 1)], [(1, 1, 5.5, 7.5)]),
    Example("boards/ring", [(2, 1)], [(1, 1, 1.1, 1.6), (1, 1, 2.4, 2.9), (1, 1, 3.6, 4.2)]),
    Example("boards/launch", [(1, 1), (2, 1)], []),
    Example("antennas/patch", [(1, 1)], [(1, 1, 2.5, 3.5)]),
    Example("antennas/monopole", [(1, 1)], [(1, 1, 0.75, 1.15)]),
    Example("antennas/elliptic-monopole", [(1, 1)], [(1, 1, 0.22, 0.35)]),
]


def null_of(outcome: Outcome, i: int, j: int, low: float, high: float) -> float:
    """In GHz, by a parabola through |S|^2 at the three lowest points."""
    f, s = stored(outcome, "frequency", "s")
    f, power = f / 1e9, np.abs(s[:, i - 1, j - 1]) ** 2
    k = int(np.where((f > low) & (f < high), power, np.inf).argmin())
    curve = np.polyfit(f[k - 1:k + 2] - f[k], power[k - 1:k + 2], 2)
    return float(f[k] - curve[1] / (2 * curve[0]))


def features(own: Example, outcome: Outcome) -> list[tuple[str, float]]:
    return [(f"null of S{i}{j}", null_of(outcome, i, j, low, high)) for i, j, low, high in own.nulls]


def picture(own: Example, outcomes: list[Outcome]) -> str:
    chart = Chart("s-" + own.case.split("/")[1], "frequency, GHz", f"{own.case.split('/')[1]}: |S|, dB", log_x=False, log_y=False)
    for number, (i, j) in enumerate(own.shown):
        for engine, outcome, style in zip(ENGINES, outcomes, ("-", "--")):
            f, s = stored(outcome, "frequency", "s")
            chart.curves.append((f"S{i}{j}, {engine}", f / 1e9, 20 * np.log10(np.abs(s[:, i - 1, j - 1]).clip(1e-3)),
                                 f"C{number}{style}"))
    return chart.save()


def split_of(outcome: Outcome) -> tuple[float, Any, float]:
    """The coupler's centre, and there its two outputs in dB and their angle."""
    f, s = stored(outcome, "frequency", "s")
    centre = null_of(outcome, 1, 1, 40, 60)
    outputs = s[np.abs(f / 1e9 - centre).argmin(), [1, 3], 0]
    return centre, 20 * np.log10(np.abs(outputs)), float(np.angle(outputs[0] / outputs[1], deg=True))


def examples() -> Section:
    rows, times, pictures, section = [], [], [], Section("")
    for own in EXAMPLES:
        outcomes = [example(own.case + ".toml", engine) for engine in ENGINES]
        link = f"[{own.case.split('/')[1]}](../validation/{own.case}.toml)"
        for (name, first), (_, second) in zip(*(features(own, outcome) for outcome in outcomes), strict=True):
            rows.append([link, name, f"{first:.4g}", f"{second:.4g}", f"{100 * (second / first - 1):+.2f} %"])
            section.need(abs(second / first - 1) < 0.015, f"the engines agree on {own.case}'s {name}")
        seconds = [outcome.figure("seconds.setup") + outcome.figure("seconds.stepping") for outcome in outcomes]
        times.append([link, *(f"{outcome.figure('cells'):,} cells, {time:.0f} s" for outcome, time in zip(outcomes, seconds))])
        section.need(max(seconds) < 300, f"{own.case} runs in five minutes")
        if own.shown:
            pictures.append(picture(own, outcomes))
    splits = []
    for engine in ENGINES:
        zeros = [value for _, value in features(EXAMPLES[0], example("boards/lowpass.toml", engine))]
        centre, levels, angle = split_of(example("boards/coupler.toml", engine))
        splits.append(f"{levels[0]:.2f} and {levels[1]:.2f} dB, {angle:.1f} degrees apart, at {centre:.1f} GHz on `{engine}`")
        section.need(bool(np.allclose(zeros, [7.03, 8.05], rtol=0.01, atol=0)), f"{engine} has Sheen's zeros")
        section.need(np.abs(levels + 3.01).max() < 0.5 and abs(angle - 90) < 2, f"{engine}'s coupler splits evenly")
    return Section(f"""## The papers' circuits and antennas

Each case is a template of `barywave new`. The papers' drawings were not available, so each case file states which dimensions
are assumed, and the two engines are compared with each other. Only Sheen's low-pass filter has an independent reference: the
finite-element code Palace puts its transmission zeros at 7.03 and 8.05 GHz. Frequencies are in GHz.

{table(["case", "feature", *ENGINES, "difference"], rows)}
The radial stub, the two rings, the patch and the monopoles' disks have curved outlines, which `yee` treats conformally. The
narrow ring is two cells wide, and the static microstrip formula puts its first resonance at 1.34 GHz.
The package's minimum of S11 is very shallow,
so a small difference in S moves it far. The launch's default `yee` grid is coarse at its connector, and the run warns of that.

The coupler's outputs are {splits[0]}; and
{splits[1]}.

The next table gives the size and run time of each case, including set-up.

{table(["case", *ENGINES], times)}
{"".join(pictures)}""", section.failures)
