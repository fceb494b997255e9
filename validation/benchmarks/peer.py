"""Problems for openEMS. Each runs in a process of its own, which prints its figure: peer.py PROBLEM NUMBER FOLDER."""
import os
import re
import subprocess
import sys
import tempfile
import time
from typing import Any

import numpy as np

from raced_boards import BOARDS, Board

THREADS = len(os.sched_getaffinity(0))
CELLS, STEPS, C0 = 200, 1200, 299792458.0

# Boards are meshed as in openEMS's tutorial of a microstrip notch filter, and stopped as in that of a patch antenna.
CELLS_PER_WAVELENGTH = 50
EDGE_REFINEMENT = 4  # the cell across a metal edge is this many times smaller
SUBSTRATE_CELLS = 4
FINAL_ENERGY = 1e-4  # relative to its peak
# A pulse that reaches lower leaves a static field between Mur's walls, and the energy never falls to its final value.
LEAST_RELATIVE_FREQUENCY = 0.3


def grid_lines(graded: bool, cells: int = CELLS) -> list[list[float]]:
    even = np.linspace(0, 1, cells + 1)
    if not graded:
        return [list(200 * even)] * 3
    lines = list(200 * (even + 0.06 * np.sin(2 * np.pi * even)))
    up = lines[int(np.abs(np.subtract(lines, 40)).argmin())]
    return [lines, lines, [40.0 if z == up else z for z in lines]]


def start(lines: list[Any], walls: list[str], centre: float, reach: float, **ending: float) -> tuple[Any, Any]:
    setattr(np, "float", float)  # Debian's openEMS still uses this old name.
    from CSXCAD import ContinuousStructure
    from openEMS import openEMS

    solver, model = openEMS(**{"EndCriteria": 1e-30, **ending}), ContinuousStructure()
    solver.SetCSX(model)
    solver.SetGaussExcite(centre, reach)
    solver.SetBoundaryCond(walls)
    model.GetGrid().SetDeltaUnit(1e-3)
    for axis, own in zip("xyz", lines):
        model.GetGrid().SetLines(axis, list(own))
    return solver, model


def box(kind: float, folder: str) -> float:
    """0: uniform and empty; 1: graded, with a slab and a ball; 2: empty, with 8 PML layers."""
    solver, model = start(grid_lines(kind == 1), ["PML_8" if kind == 2 else "PEC"] * 6, 0, 4e9, NrTS=STEPS)
    if kind == 1:
        model.AddMaterial("slab", epsilon=4).AddBox([0, 0, 0], [200, 200, 40])
        model.AddMetal("ball").AddSphere([100, 100, 120], 45)
    model.AddExcitation("dipole", exc_type=0, exc_val=[0, 0, 1]).AddBox([29, 39, 69], [31, 41, 71])
    model.AddProbe("p", p_type=2).AddBox([150, 160, 60], [150, 160, 60])
    solver.Run(folder, numThreads=THREADS)
    return 0


def steps_for(seconds: float, lines: list[Any]) -> int:
    return int(seconds * C0 * 1e3 * np.linalg.norm([1 / np.diff(own).min() for own in lines]))


def cavity(size: float, folder: str) -> float:
    """TM011 of a cylinder of radius and height 60 mm. Its wall crosses every line in x and y, so those are even."""
    across = np.linspace(-60, 60, 2 * round(60 / size) + 1)
    lines = [across, across, np.linspace(0, 60, 1 + round(60 / max(size, 1.5)))]
    solver, model = start(lines, ["PEC"] * 6, 3.15e9, 1.5e9, NrTS=steps_for(4e-9, lines))
    model.AddMetal("wall").AddCylindricalShell([0, 0, 0], [0, 0, 60], 80, 40)
    model.AddExcitation("feed", exc_type=0, exc_val=[0, 0, 1]).AddBox([0, 0, 0], [0, 0, 12])
    model.AddProbe("v", p_type=0).AddBox([0, 0, 48], [0, 0, 60])
    solver.Run(folder, numThreads=THREADS)
    t, v = np.loadtxt(f"{folder}/v", comments="%").T
    signal = np.diff(v[t > 2e-9])
    basis = np.linalg.svd(np.lib.stride_tricks.sliding_window_view(signal, len(signal) // 2), full_matrices=False)[0][:, :14]
    found = np.angle(np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:])) / (2 * np.pi * (t[-1] - t[0]) / (len(t) - 1))
    return float(found[np.abs(found - 3.146e9).argmin()])


def line_impedance(solver: Any, model: Any, paths: list[Any], loop: list[list[float]], at: float, pitch: float, hertz: float,
                   folder: str) -> float:
    """V on the plane z = `at`, by the mean of some paths, over I, by the mean of the loops half a cell to each side."""
    for k, (inner, outer) in enumerate(paths):
        model.AddProbe(f"v{k}", p_type=0).AddBox([*inner, at], [*outer, at])
    for k in (0, 1):
        model.AddProbe(f"i{k}", p_type=1, norm_dir=2).AddBox(*([*corner, at + (k - 0.5) * pitch] for corner in loop))
    solver.Run(folder, numThreads=THREADS)

    def spectrum(name: str) -> complex:
        t, values = np.loadtxt(f"{folder}/{name}", comments="%").T
        return complex(np.sum(values * np.exp(-2j * np.pi * hertz * t)))

    return float(np.mean([abs(spectrum(f"v{k}")) for k in range(len(paths))]) / np.mean([abs(spectrum(f"i{k}")) for k in (0, 1)]))


def coax(size: float, folder: str) -> float:
    """Radii 7 and 16 mm, with centres 4 mm apart."""
    across = np.linspace(-16, 16, 2 * round(16 / size) + 1)
    lines = [across, across, np.arange(37) * 5.0]
    solver, model = start(lines, ["PEC"] * 4 + ["PML_8"] * 2, 0, 2.5e9, NrTS=steps_for(3e-9, lines))
    metal = model.AddMetal("metal")
    metal.AddCylindricalShell([0, 0, 0], [0, 0, 180], 24, 16)
    metal.AddCylinder([4, 0, 0], [4, 0, 180], 7)
    feed = model.AddExcitation("feed", exc_type=0, exc_val=[1, 1, 0])
    feed.SetWeightFunction(["(x-4)/((x-4)*(x-4)+y*y+1)", "y/((x-4)*(x-4)+y*y+1)", "0"])
    feed.AddBox([-16, -16, 45], [16, 16, 45])
    return line_impedance(solver, model, [([4, 0], [16, 0]), ([4, 0], [-16, 0])], [[-4, -8], [12, 8]], 130, 5, 1e9, folder)


def graded(band: list[float], size: float, end: float) -> Any:
    """Even in a band, and growing by 1.2 to 0.06 mm outside it; mirrored about zero."""
    def away(length: float) -> Any:
        cells = np.cumsum(np.minimum(size * 1.2 ** np.arange(1, 200), 0.06))
        cells = cells[:int(np.searchsorted(cells, length)) + 1]
        return cells * length / cells[-1] if length > 0 else []

    half = np.concatenate([np.linspace(band[0], band[1], 1 + round((band[1] - band[0]) / size)), band[1] + away(end - band[1]),
                           np.subtract(band[0], away(band[0]))])
    return np.unique(np.round(np.concatenate([half, -half]), 9))


def stripline(size: float, folder: str) -> float:
    """The strip of validation/stripline/beveled.toml. The cells along its bevel have the bevel's own proportions."""
    lines = [graded([0.256, 0.51], 4 * size, 2.03), graded([0, 0.03], size, 0.76), np.arange(33) * 0.4]
    solver, model = start(lines, ["PEC"] * 4 + ["PML_8"] * 2, 0, 20e9, NrTS=int(steps_for(4e-10, lines) / 2.94**0.5))
    model.AddMaterial("fill", epsilon=2.94).AddBox([-3, -1, -1], [3, 1, 14])
    outline = [[0.51, 0.256, -0.256, -0.51, -0.256, 0.256], [0, 0.03, 0.03, 0, -0.03, -0.03]]
    model.AddMetal("strip").AddLinPoly(np.array(outline) * 1.000001, "z", 0, 12.8, priority=10)
    for sign in (-1, 1):
        model.AddExcitation(f"feed{sign}", exc_type=0, exc_val=[0, sign, 0]).AddBox([-0.51, sign * 0.03, 3.6],
                                                                                    [0.51, sign * 0.76, 3.6], priority=5)
    return line_impedance(solver, model, [([0, 0], [0, 0.76])], [[-0.8, -0.3], [0.8, 0.3]], 9.2, 0.4, 8e9, folder)


def board_lines(board: Board) -> list[Any]:
    """The grid lines along x, y and z. By the thirds rule, a third of the cell across a metal edge lies on the metal."""
    setattr(np, "int", int)  # Debian's CSXCAD still uses this old name.
    from CSXCAD.SmoothMeshLines import SmoothMeshLines

    in_air = 1e3 * C0 / board.band[1] / CELLS_PER_WAVELENGTH
    in_substrate = in_air / board.eps_r**0.5
    at_edge = in_substrate / EDGE_REFINEMENT
    lines = []
    for axis in "xy":
        port_spans = [getattr(port, axis) for port in board.ports]
        metal_spans = [getattr(part, axis) for part in board.metal]
        wanted = [*getattr(board, axis), *(low for low, high in port_spans if low == high)]
        if board.via:
            count = round(board.via.antipad_radius / at_edge)
            wanted += list(np.linspace(-board.via.antipad_radius, board.via.antipad_radius, 2 * count + 1))
        # The widest metal goes first, so that its edges prevail where a narrower strip joins it.
        for low, high in sorted(metal_spans, key=lambda span: float(span[0] - span[1])):
            for edge, outwards in ((low, -1), (high, 1)):
                if np.abs(np.subtract(wanted, edge)).min() > at_edge:
                    wanted += [edge - outwards * at_edge / 3, edge + outwards * 2 * at_edge / 3]
        lines.append(SmoothMeshLines(sorted(wanted), in_substrate))
    levels = [*np.linspace(0, board.height, SUBSTRATE_CELLS + 1), board.height + board.air]
    above = SmoothMeshLines(levels, in_air)
    lines.append([*above, *-above] if board.via else above)
    return [np.unique(np.round(own, 9)) for own in lines]  # openEMS ignores a flat shape that misses its line by round-off.


def board_figure(board: Board, folder: str) -> float:
    """Excites the first port only. The open walls are Mur's, as in the tutorials, which cost far less than a PML."""
    walls = ["MUR"] * 4 + ["MUR" if board.via else "PEC", "MUR"]
    high = board.band[1]
    low = max(board.band[0], LEAST_RELATIVE_FREQUENCY * high)
    solver, model = start(board_lines(board), walls, (low + high) / 2, (high - low) / 2, EndCriteria=FINAL_ENERGY)
    corners = list(zip(board.x, board.y))
    model.AddMaterial("board", epsilon=board.eps_r).AddBox([*corners[0], board.bottom()], [*corners[1], board.height])
    metal = model.AddMetal("metal")
    for part in board.metal:
        metal.AddBox([part.x[0], part.y[0], part.z], [part.x[1], part.y[1], part.z], priority=10)
    if board.via:
        angles = np.linspace(0, 2 * np.pi, 64, endpoint=False)
        circle = np.array([np.cos(angles), np.sin(angles)])
        metal.AddBox([*corners[0], 0], [*corners[1], 0], priority=1)
        model.AddMaterial("antipad", epsilon=board.eps_r).AddCylinder([0, 0, -board.height / 2], [0, 0, board.height / 2],
                                                                      board.via.antipad_radius, priority=2)
        metal.AddCylinder([0, 0, board.bottom()], [0, 0, board.height], board.via.radius, priority=10)
        for z in (board.bottom(), board.height):
            metal.AddPolygon(board.via.pad_radius * circle, "z", z, priority=10)
    ports = [solver.AddLumpedPort(k + 1, 50, [port.x[0], port.y[0], 0], [port.x[1], port.y[1], port.z], "z",
                                  excite=int(k == 0), priority=5)
             for k, port in enumerate(board.ports)]
    solver.Run(folder, numThreads=THREADS)
    for port in ports:
        port.CalcPort(folder, board.frequencies())
    return board.figure(board.frequencies(), np.array([port.uf_ref for port in ports]) / ports[0].uf_inc)


def solve(problem: str, number: float, limit: float = 3600) -> tuple[float, float, float]:
    """The figure, the wall time, and the nodes stepped in a second. The figure is NaN where the time ran out."""
    begun = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        try:
            text = subprocess.run([sys.executable, "-B", __file__, problem, str(number), folder], capture_output=True, text=True,
                                  check=True, timeout=limit).stdout
        except subprocess.TimeoutExpired:
            return float("nan"), limit, 0
    rate = 1e6 * float(re.findall(r"^Speed: ([\d.]+) MCells/s", text, re.M)[-1])
    return float(re.findall(r"^figure (\S+)", text, re.M)[0]), time.monotonic() - begun, rate


def cell_rate(kind: int) -> float:
    """Its own figure counts nodes, which are 1.5 % more than cells."""
    return solve("box", kind)[2] * (CELLS / (CELLS + 1)) ** 3


def main(problem: str, number: str, folder: str) -> None:
    if problem in BOARDS:
        figure = board_figure(BOARDS[problem], folder)
    else:
        figure = {"box": box, "cavity": cavity, "coax": coax, "stripline": stripline}[problem](float(number), folder)
    print("\nfigure", figure)


if __name__ == "__main__":
    main(*sys.argv[1:])
