"""Runs the cases of docs/tutorial.md and draws that page's pictures into docs/figures.

Usage: /usr/bin/python3 validation/studies/tutorial_figures.py [OPTIONS OF BARYWAVE, such as --threads 1]
"""
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from matplotlib import pyplot
from matplotlib.collections import PolyCollection

from harness import C0, FIGURES, PROGRAM, ROOT, SCRATCH, Chart, Outcome, stored
from zoning import BEVELED

BEND_CENTRE_LINE = np.pi / 2 * 0.040  # metres


def solve(command: str, case: str, *options: str) -> Outcome:
    folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))
    case_file = ROOT / "docs" / "tutorial" / case
    subprocess.run([str(PROGRAM), command, str(case_file), "--out", str(folder), "--quiet", *options, *sys.argv[1:]],
                   stdout=subprocess.DEVNULL, check=True)
    return Outcome(folder, json.loads((folder / "summary.json").read_text()))


def decibels(values: Any) -> Any:
    return 20 * np.log10(np.abs(values))


def two_panels() -> Any:
    pyplot.rcParams.update({"svg.hashsalt": "barywave", "svg.fonttype": "none"})
    return pyplot.subplots(1, 2, figsize=(8.4, 3.6), layout="constrained")


def save(figure: Any, name: str) -> None:
    figure.savefig(FIGURES / f"{name}.svg", metadata={"Date": None, "Creator": None}, dpi=150)
    pyplot.close(figure)


def draw_coax() -> None:
    chart = Chart("tutorial-coax", "Time (ns)", "Port voltage (V)", log_x=False, log_y=False)
    with h5py.File(solve("run", "coax.toml").folder / "results.h5") as file:
        for port in ("in", "out"):
            signal = file[f"excitations/1/signals/ports.{port}.v"]
            seconds = signal.attrs["start"] + signal.attrs["step"] * np.arange(len(signal))
            chart.curves.append((f"port '{port}'", 1e9 * seconds, signal[()], "-"))
    chart.save()


def draw_stripline() -> None:
    zones = [16, 32, 64]
    chart = Chart("tutorial-stripline", "Zones across the shield", "Impedance (ohm)", log_y=False)
    chart.curves.append(("2-D finite-element reference", zones, [BEVELED] * len(zones), "k:"))
    for label, corrected, style in (("with the edge correction", "true", "o-"), ("without it", "false", "s--")):
        study = solve("converge", "stripline.toml", "--vary=parameters.nx=16,32,64", "--vary=parameters.ny=6,12,24",
                      f"--set=solver.edge_correction={corrected}")
        chart.curves.append((label, zones, study.figure("convergence.probes.mid.z_vi.values"), style))
    chart.save()


def draw_bend() -> None:
    figure, (reflection, phase) = two_panels()
    for engine, style in (("dsi", "-"), ("yee", "--")):
        hertz, s = stored(solve("run", "bend.toml", "--engine", engine), "frequency", "s")
        reflection.plot(hertz[1:] / 1e9, decibels(s[1:, 0, 0]), style, label=engine)
        phase.plot(hertz / 1e9, np.degrees(np.unwrap(np.angle(s[:, 1, 0]))), style, label=engine)
    phase.plot(hertz / 1e9, -360 * hertz * BEND_CENTRE_LINE / C0, "k:", label="straight line, 62.8 mm")
    reflection.set(ylabel="|S11| (dB)", ylim=(-60, -20))
    phase.set(ylabel="Phase of S21 (degrees)")
    for axes in (reflection, phase):
        axes.set(xlabel="Frequency (GHz)")
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    save(figure, "tutorial-bend")


def draw_board() -> None:
    outcome = solve("run", "board.toml")
    figure, (response, layout) = two_panels()
    hertz, s = stored(outcome, "frequency", "s")
    response.plot(hertz / 1e9, decibels(s[:, 0, 0]), label="S11")
    response.plot(hertz / 1e9, decibels(s[:, 1, 0]), label="S21")
    response.set(xlabel="Frequency (GHz)", ylabel="Magnitude (dB)", ylim=(-45, 2))
    response.grid(alpha=0.3)
    response.legend(fontsize="small")

    with h5py.File(outcome.folder / "results.h5") as file:
        cut = next(cut for cut in file["cuts"].values() if cut.attrs["quantity"] == "J")
        polygon_ends = np.cumsum(cut["corner_counts"][()].astype(int))
        polygons = np.split(1e3 * cut["corners"][()], polygon_ends[:-1])
        current = np.linalg.norm(cut["values"][()], axis=1)
    cells = PolyCollection(polygons, array=current, edgecolors="face", rasterized=True)
    layout.add_collection(cells)
    layout.set(xlabel="x (mm)", ylabel="y (mm)", xlim=(-8, 8), ylim=(-3, 12), aspect="equal")
    figure.colorbar(cells, ax=layout, label="Surface current at 4.9 GHz (A/m)")
    save(figure, "tutorial-board")


def draw_differential_vias() -> None:
    figure, (response, tdr) = two_panels()
    for antipad, style in ((0.6, "-"), (0.4, "--")):
        outcome = solve("run", "differential-vias.toml", f"--set=parameters.antipad={antipad}")
        label = f"antipad = {antipad}"
        hertz, s = stored(outcome, "frequency", "mixed_mode_s")
        response.plot(hertz[1:] / 1e9, decibels(s[1:, 0, 0]), style, label=label)
        with h5py.File(outcome.folder / "results.h5") as file:
            profile = file["pairs/top/tdr"]
            seconds = profile.attrs["start"] + profile.attrs["step"] * np.arange(len(profile))
            tdr.plot(1e12 * seconds, profile[()], style, label=label)
    response.set(xlabel="Frequency (GHz)", ylabel="|Sdd11| (dB)", ylim=(-50, -10))
    tdr.set(xlabel="Time of the echo (ps)", ylabel="Differential impedance (ohm)", xlim=(-50, 250))
    for axes in (response, tdr):
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    save(figure, "tutorial-differential-vias")


def draw_notch() -> None:
    chart = Chart("tutorial-notch", "Frequency (GHz)", "Magnitude (dB)", log_x=False, log_y=False)
    hertz, s = stored(solve("run", "notch.toml"), "frequency", "s")
    chart.curves += [("S11", hertz / 1e9, decibels(s[:, 0, 0]), "-"), ("S21", hertz / 1e9, decibels(s[:, 1, 0]), "-")]
    chart.save()


if __name__ == "__main__":
    draw_coax()
    draw_stripline()
    draw_bend()
    draw_board()
    draw_differential_vias()
    draw_notch()
