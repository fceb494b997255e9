"""Measures Barywave beside openEMS, and beside itself, and prints the ratios: benchmark.py [PART ...]."""
import itertools
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Sequence

import numpy as np

import peer
from raced_boards import BOARDS, Board, barywave_case
from peer import CELLS, STEPS, THREADS

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path(os.environ.get("BARYWAVE_BUILD", ROOT / "build"))
SCRATCH = tempfile.TemporaryDirectory()
TWO_RANKS = ["mpirun", "-n", "2", *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]
PRISMS = [str(ROOT / "meshes" / "coax.geo"), "size=0.5", "layers=159", "length=80"]


def say(text: str) -> None:
    print(text, flush=True)


def barywave(text: str, launcher: Sequence[str] = (), *flags: str) -> Any:
    """Returns the summary, with the wall time of the whole command."""
    case = Path(SCRATCH.name) / "case.toml"
    case.write_text('version = 1\nunits = "mm"\n' + text.replace("MESHES", str(ROOT / "meshes")))
    begun = time.monotonic()
    subprocess.run([*launcher, BUILD / "barywave", "run", case, *flags], capture_output=True, check=True)
    return {"wall": time.monotonic() - begun, **json.loads((case.with_suffix(".out") / "summary.json").read_text())}


def kernel(*words: str, launcher: Sequence[str] = ()) -> Any:
    return json.loads(subprocess.run([*launcher, BUILD / "dsi_benchmark", *words], capture_output=True, text=True,
                                     check=True).stdout)


def grid_rate(kind: int, launcher: Sequence[str] = (), *flags: str) -> float:
    """The problems of `peer.box`. A PML's layers count among the cells."""
    x, y, z = (json.dumps([float(line) for line in lines]) for lines in peer.grid_lines(kind == 1, CELLS - 16 * (kind == 2)))
    sides = [f"air.{axis}{end}" for axis in "xyz" for end in ("min", "max")]
    summary = barywave(f"""parameters.filled = {int(kind == 1)}
        mesh.file = {json.dumps(str(HERE / "can.geo"))}
        grid = {{x = {x}, y = {y}, z = {z}}}
        frequency.max = "4 GHz"
        materials = [{"{regions = 'slab', eps_r = 4}" if kind == 1 else ""}]
        boundaries = [{f"{{surfaces = {sides}, type = 'pml', layers = 8}}" if kind == 2 else ""}]
        sources = [{{type = "dipole", position = [30, 40, 70], direction = [0, 0, 1]}}]
        probes = [{{name = "p", type = "point", position = [150, 160, 60]}}]
        solver = {{engine = "yee", steps = {STEPS}}}""", launcher, *flags)
    return float(CELLS**3 * STEPS / summary["seconds"]["stepping"])


def yee() -> None:
    for kind, name in enumerate(["uniform and empty", "graded, with a dielectric and a ball", "with 8 PML layers"]):
        ours, theirs = grid_rate(kind), peer.cell_rate(kind)
        say(f"yee, {name}: {ours / 1e6:.0f} M cell updates/s; openEMS {theirs / 1e6:.0f}; ratio {ours / theirs:.2f}")
    alone = grid_rate(0, (), "--threads=1")
    say(f"yee over one thread: two threads {grid_rate(0) / alone:.2f}, two ranks {grid_rate(0, TWO_RANKS) / alone:.2f}")


def dsi() -> None:
    mesh = str(Path(SCRATCH.name) / "box.msh")
    subprocess.run(["gmsh", "-3", "-setnumber", "size", "1.28", "-o", mesh, ROOT / "meshes" / "box.geo"], capture_output=True,
                   check=True)
    for name, words, more in [("prisms", PRISMS, ""), ("tetrahedra", [mesh], "copies double twin")]:
        theirs, own, ranks = peer.cell_rate(0), kernel(*words, "alone", "bandwidth", *more.split()), kernel(*words,
                                                                                                            launcher=TWO_RANKS)
        rate = own["single"]
        say(f"{own['cells']:.0f} {name}: {rate / 1e6:.0f} M cell updates/s; openEMS {theirs / 1e6:.0f}; ratio {rate / theirs:.2f}")
        say(f"  {own['bytes']:.0f} bytes a cell and step: "
            f"{100 * own['bytes'] * rate / own['bandwidth']:.0f} % of {own['bandwidth'] / 1e9:.0f} GB/s")
        say(f"  set-up {own['setup']:.1f} s, {own['memory']:.0f} bytes a cell; on each of two ranks {ranks['memory']:.0f}")
        say(f"  over one thread: two threads {rate / own['alone']:.2f}, two ranks {ranks['single'] / own['alone']:.2f}")
        say(f"  a rank sends {ranks['messages']:.0f} messages of {ranks['sent']:.0f} bytes in all a step: "
            f"{ranks['sent'] / own['cells'] ** (2 / 3):.1f} cells^(2/3)")
    say(f"  four excitations take {rate / own['copies']:.2f} times as long as one")
    say(f"  {rate / own['twin']:.1f} times the Eigen twin; in double precision {own['double'] / own['twin']:.1f}")


def scale() -> None:
    small, large = kernel(*PRISMS), kernel(PRISMS[0], "size=0.25", "layers=415", "length=104")
    for own in (small, large):
        say(f"{own['cells']:.0f} prisms: a step {1e9 / own['single']:.2f} ns, "
            f"set-up {1e6 * own['setup'] / own['cells']:.1f} us, {own['memory']:.0f} bytes a cell")


def local() -> None:
    case = ('mesh.file = "MESHES/grain.geo"\nparameters.radius = {}\nfrequency = {{min = 2e9, max = 2.6e9}}\n'
            'resonances = {{}}\nsolver = {{{}}}')
    fast, plain = (barywave(case.format(1.2, f"local_stepping = {word}")) for word in ("true", "false"))
    speed = [run["time_step"] * run["steps"] / run["seconds"]["stepping"] for run in (fast, plain)]
    shift = fast["resonances"][0]["frequency"] / plain["resonances"][0]["frequency"] - 1
    drift = barywave(case.format(1.2, "steps = 1000000") + "\nparameters.size = 15")["energy"]["drift"]
    say(f"local steps on {fast['cells']} tetrahedra: the step is {fast['time_step'] / plain['time_step']:.1f} times as long, "
        f"stepping {speed[0] / speed[1]:.1f} times as fast")
    say(f"  the lowest mode moves by {100 * shift:+.3f} %; the energy of a smaller mesh by {drift:.1e} in a million steps")


def sheets() -> None:
    case = (ROOT / "validation" / "boards" / "microstrip.toml").read_text().split('units = "mm"\n')[1]
    perfect = "--set=boundaries=[{surfaces = 'strip', type = 'pec'}]"
    for engine in ("dsi", "yee"):
        lossy, ideal = (min((barywave(case, (), f"--engine={engine}", "--set=solver.steps=4000", *flags) for _ in range(5)),
                            key=lambda run: float(run["wall"])) for flags in (["--quiet"], [perfect]))
        say(f"sheets on {engine}: the run takes {lossy['wall'] / ideal['wall']:.2f} times as long, "
            f"stepping {lossy['seconds']['stepping'] / ideal['seconds']['stepping']:.2f}; "
            f"time step {lossy['time_step'] / ideal['time_step']:.3f}")


LINE = ('frequency.max = {}\nports = [{{surface = "in", type = "tem"}}]\n'
        'probes = [{{name = "mid", type = "line", port = "in", distance = {}}}]\n')
RACES = [
    ("cavity", 3.14619e9, [4, 3, 2.5, 2], 2,
     'mesh.file = "MESHES/cylinder.geo"\nparameters.size = SIZE\nfrequency = {min = 3.0e9, max = 3.3e9}\nresonances = {}'),
    ("coax", 59.9585 * math.acosh((7**2 + 16**2 - 4**2) / (2 * 7 * 16)), [2, 1.5, 1, 0.7], 1,
     'mesh.file = "MESHES/coax.geo"\nparameters = {offset = 4, size = SIZE, length = 60, layers = 15}\n' + LINE.format(2.5e9, 30)),
    ("stripline", 47.793, [0.12, 0.09, 0.0635], 0.015,
     'mesh.file = "MESHES/free-stripline.geo"\n'
     'parameters = {thickness = 0.06, bevel = 0.254, size = SIZE, length = 6, layers = 15}\n'
     'materials = [{regions = "fill", eps_r = 2.94}]\n' + LINE.format(20e9, 3))]


def accuracy() -> None:
    """Each side refines on after a result within 0.1 %, which may be chance. CAP limits the peer's runs, in seconds."""
    cap = float(os.environ.get("CAP", 300))
    for name, exact, our_sizes, their_first, case in RACES:
        ours = math.inf
        for size in our_sizes:
            run = barywave(case.replace("SIZE", str(size)))
            found = [mode["frequency"] for mode in run["resonances"]] if name == "cavity" else [run["probes"]["mid"]["z_vi"]]
            error = min((figure / exact - 1 for figure in found), key=abs)
            say(f"{name}, Barywave at {size} mm: {100 * error:+.3f} % in {run['wall']:.2f} s")
            ours = min(ours, run["wall"]) if abs(error) < 1e-3 else math.inf
        for size in (their_first / 2**k for k in itertools.count()):
            figure, seconds, _ = peer.solve(name, size, cap)
            say(f"{name}, openEMS at {size} mm: {100 * (figure / exact - 1):+.3f} % in {seconds:.1f} s: "
                f"{seconds / ours:.0f} times as long")
            if 4 * seconds > cap:  # Half the size takes over four times as long.
                break


def solve_board(board: Board, *flags: str) -> tuple[float, float]:
    """Barywave's figure for a board, and the wall time of the run that gives its full S-matrix."""
    seconds = barywave(barywave_case(board), (), *flags)["wall"]
    count = len(board.ports)
    table = np.loadtxt(Path(SCRATCH.name) / "case.out" / f"sparameters.s{count}p", comments=["!", "#"])
    # Touchstone files of one or two ports list the first column of S first.
    first_column = table[:, 1:2 * count:2] + 1j * table[:, 2:2 * count + 1:2]
    return board.figure(table[:, 0], first_column.T), seconds


def boards() -> None:
    """openEMS runs one excitation, whose time is multiplied by the number of ports. CAP limits that run, in seconds."""
    cap = float(os.environ.get("CAP", 300))
    for name, board in BOARDS.items():
        ours, our_seconds = solve_board(board)
        theirs, one_excitation, _ = peer.solve(name, 0, cap)
        their_seconds = len(board.ports) * one_excitation
        bound = "more than " if math.isnan(theirs) else ""
        say(f"{name}: Barywave {our_seconds:.1f} s; openEMS {len(board.ports)} x {bound}{one_excitation:.1f} s; "
            f"ratio {bound}{their_seconds / our_seconds:.2f}")
        if board.reference is None:
            say(f"  {board.figure_name}: Barywave {ours:.4g}, openEMS {theirs:.4g} ({100 * (theirs / ours - 1):+.2f} %); "
                "there is no independent reference")
            continue
        say(f"  {board.figure_name}: Barywave {ours:.4g} ({100 * (ours / board.reference - 1):+.2f} %), "
            f"openEMS {theirs:.4g} ({100 * (theirs / board.reference - 1):+.2f} %); reference {board.reference}")


def main() -> None:
    say(f"{THREADS} threads")
    for part in (yee, dsi, local, sheets, scale, accuracy, boards):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()


if __name__ == "__main__":
    main()
