"""Steps the same problems on the same grid lines with Barywave's Yee engine and with openEMS, and prints the ratios."""
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
PROGRAM = HERE.parents[1] / "build" / "barywave"
THREADS = len(os.sched_getaffinity(0))
CELLS, STEPS, ROUNDS = 200, 1200, 3
PROBLEMS = {"uniform, empty": False, "graded, dielectric and ball": True}


def grid_lines(filled: bool) -> list[list[float]]:
    even = np.linspace(0, 1, CELLS + 1)
    if not filled:
        return [list(200 * even)] * 3
    graded = list(200 * (even + 0.06 * np.sin(2 * np.pi * even)))
    up = graded[int(np.abs(np.subtract(graded, 40)).argmin())]
    return [graded, graded, [40.0 if z == up else z for z in graded]]


def barywave_rate(filled: bool, folder: Path) -> float:
    x, y, z = (json.dumps([float(line) for line in lines]) for lines in grid_lines(filled))
    (folder / "case.toml").write_text(f"""version = 1
units = "mm"
parameters.filled = {int(filled)}
mesh.file = {json.dumps(str(HERE / "can.geo"))}
grid = {{x = {x}, y = {y}, z = {z}}}
frequency.max = "4 GHz"
materials = [{"{regions = 'slab', eps_r = 4}" if filled else ""}]
sources = [{{type = "dipole", position = [30, 40, 70], direction = [0, 0, 1]}}]
probes = [{{name = "p", type = "point", position = [150, 160, 60]}}]
solver = {{engine = "yee", steps = {STEPS}}}
""")
    subprocess.run([PROGRAM, "run", folder / "case.toml", "--threads", str(THREADS)], capture_output=True, check=True)
    summary = json.loads((folder / "case.out" / "summary.json").read_text())
    return float(summary["cells"] * summary["steps"] / summary["seconds"]["stepping"])


def run_openems(filled: bool, folder: str) -> None:
    setattr(np, "float", float)  # Debian's openEMS still uses this old name.
    from CSXCAD import ContinuousStructure
    from openEMS import openEMS

    solver, model = openEMS(NrTS=STEPS, EndCriteria=1e-30), ContinuousStructure()
    solver.SetCSX(model)
    solver.SetGaussExcite(0, 4e9)
    solver.SetBoundaryCond(["PEC"] * 6)
    model.GetGrid().SetDeltaUnit(1e-3)
    for axis, lines in zip("xyz", grid_lines(filled)):
        model.GetGrid().SetLines(axis, lines)
    if filled:
        model.AddMaterial("slab", epsilon=4).AddBox([0, 0, 0], [200, 200, 40])
        model.AddMetal("ball").AddSphere([100, 100, 120], 45)
    model.AddExcitation("dipole", exc_type=0, exc_val=[0, 0, 1]).AddBox([29, 39, 69], [31, 41, 71])
    model.AddProbe("p", p_type=2).AddBox([150, 160, 60], [150, 160, 60])
    solver.Run(folder, numThreads=THREADS)


def openems_rate(filled: bool, folder: Path) -> float:
    """Its own figure counts nodes, which are 1.5 % more than the cells that ours counts."""
    done = subprocess.run([sys.executable, "-B", __file__, str(int(filled)), folder], capture_output=True, text=True, check=True)
    return 1e6 * float(re.findall(r"^Speed: ([\d.]+) MCells/s", done.stdout, re.M)[-1]) * (CELLS / (CELLS + 1)) ** 3


def main() -> None:
    print(f"{CELLS}^3 cells, {STEPS} steps, {THREADS} threads; million cell updates a second, the best of {ROUNDS} rounds")
    for name, filled in PROBLEMS.items():
        with tempfile.TemporaryDirectory() as folder:
            rounds = [(barywave_rate(filled, Path(folder)), openems_rate(filled, Path(folder))) for _ in range(ROUNDS)]
        ours, theirs = np.max(rounds, axis=0)
        print(f"{name:30} Barywave {ours / 1e6:6.0f}   openEMS {theirs / 1e6:5.0f}   ratio {ours / theirs:.2f}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        run_openems(sys.argv[1] == "1", sys.argv[2])
    else:
        main()
