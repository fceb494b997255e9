"""A run that is stopped early gives the results of one that waits for its ringing to decay."""
import os
import pty
import re
import signal
import subprocess

import h5py
import numpy as np
import pytest
from conftest import PROGRAM, barywave, on_both_engines, shape, summary_of, write_case
from test_checkpoints import arrays, start, wait_for_checkpoint
from test_ranks import mpirun

SETTLE = 1e-4
WAITED_OUT = ["--set", "solver.early_stopping=false", "--set", "solver.settle=1e-6", "--set", "solver.precision=double"]


def plates(length, slabs, eps_r, band, size=1):
    """Parallel plates with magnetic side walls and a port at each end, across which lie dielectric slabs (start, thickness)."""
    boxes = [shape("slab", "box", [0, 0, at], [2, 1, at + thickness]) for at, thickness in slabs]
    return {"shapes": [shape("air", "box", [0, 0, 0], [2, 1, length]), *boxes], "materials": [{"regions": "slab", "eps_r": eps_r}],
            "frequency": band, "mesh": {"size": size, "cells_in_gap": 1},
            "boundaries": [{"surfaces": ["outside.xmin", "outside.xmax"], "type": "pmc"}],
            "ports": [{"surface": "outside.zmin", "type": "tem"}, {"surface": "outside.zmax", "type": "tem"}]}


def high_q_filter():
    """A half-wave cavity between quarter-wave mirrors, with a Q of some hundreds at 5 GHz."""
    return plates(90, [(7, 3), (25, 3), (58, 3), (76, 3)], 25, {"min": 4.5e9, "max": 5.5e9, "points": 1001})


def weakly_coupled_resonators():
    """Two such cavities, between which the energy beats slowly."""
    return plates(130, [(7, 3), (40, 3), (58, 3), (76, 3), (109, 3)], 25, {"min": 4.5e9, "max": 5.5e9, "points": 1001})


def late_echo():
    """A stripline meander with an open end. Its echo takes ten times as long as light needs to cross the model."""
    corners = [[x, 4 * leg, 0.5] for leg in range(7) for x in ((0, 40) if leg % 2 == 0 else (40, 0))]
    corners[0][0] = -4
    return {"shapes": [shape("air", "box", [-4, -3, 0], [44, 27, 1]),
                       {"name": "strip", "type": "trace", "points": corners, "width": 1.5}],
            "frequency": {"max": 10e9, "points": 201}, "mesh": {"size": 2, "cells_in_gap": 0.5},
            "ports": [{"surface": "air.xmin", "type": "tem"}]}


def lossy_board():
    """An open stub on a microstrip, on a lossy substrate under open space."""
    ports = [{"name": name, "surface": name, "type": "lumped", "direction": [0, 0, 1]} for name in "ab"]
    return {"shapes": [shape("board", "box", [-6, -4, 0], [6, 14, 1]), shape("metal", "rectangle", [-4, -1, 1], [4, 1, 1]),
                       shape("metal", "rectangle", [-1, 1, 1], [1, 11, 1]),
                       shape("a", "rectangle", [-4, -1, 0], [-4, 1, 1]), shape("b", "rectangle", [4, -1, 0], [4, 1, 1])],
            "materials": [{"regions": "board", "eps_r": 4.4, "loss_tangent": 0.02}], "ports": ports,
            "frequency": {"max": 6e9, "points": 121}, "mesh": {"size": 2, "cells_in_gap": 1},
            "boundaries": [{"surfaces": "metal", "type": "sheet", "sigma": 5.8e7, "thickness": 0.035},
                           {"surfaces": "outside.zmax", "type": "absorbing", "padding": 6}]}


def resistive_ground():
    """A short line over a poor conductor, into which the current diffuses long after the pulse."""
    return {"shapes": [shape("air", "box", [0, -0.6, 0], [1, 0.6, 1]),
                       shape("ground", "box", [0, -0.6, 0], [1, 0.6, 0.1], metal=True),
                       shape("strip", "box", [0, -0.2, 0.3], [1, 0.2, 0.4], metal=True)],
            "frequency": {"max": 30e9},
            "boundaries": [{"surfaces": "ground", "type": "sheet", "sigma": 1e4, "thickness": 0.1},
                           {"surfaces": ["air.ymin", "air.ymax", "air.zmax"], "type": "pmc"}],
            "ports": [{"surface": f"air.{side}", "type": "tem", "impedance": 50} for side in ("xmin", "xmax")]}


def patch_antenna():
    open_walls = [f"air.{side}" for side in ("xmin", "xmax", "ymin", "ymax", "zmax")]
    return {"shapes": [shape("air", "box", [-18, -18, 0], [18, 18, 12]),
                       shape("patch", "rectangle", [-9, -6, 1], [9, 6, 1], metal=True),
                       shape("feed", "rectangle", [-3, -1.5, 0], [-3, 1.5, 1])],
            "frequency": {"max": 9e9, "points": 91}, "mesh": {"size": 3, "cells_in_gap": 0.5},
            "ports": [{"name": "feed", "surface": "feed", "type": "lumped", "direction": [0, 0, 1]}],
            "boundaries": [{"surfaces": open_walls, "type": "pml", "layers": 4}], "far_field": {"frequencies": [7.5e9]},
            "output": {"cuts": [{"axis": "z", "at": 0.5, "frequencies": [2e9, 7.5e9]}]}}


def run(case, name, *options):
    out = case.parent / name
    barywave("run", case, "--threads", 1, "--out", out, *options)
    return out


def read(out, path):
    with h5py.File(out / "results.h5") as file:
        return file[path][()]


def was_stopped_early(out):
    return any("stopped early" in note for note in summary_of(out)["notes"])


@on_both_engines
@pytest.mark.parametrize("model", [high_q_filter, weakly_coupled_resonators, late_echo, resistive_ground])
def test_s_is_that_of_a_run_that_is_waited_out(model, engine, tmp_path):
    case = write_case(tmp_path, **model())
    early, waited = run(case, "early", "--engine", engine), run(case, "waited", "--engine", engine, *WAITED_OUT)
    assert not was_stopped_early(waited)
    assert np.abs(read(early, "s") - read(waited, "s")).max() < SETTLE


@on_both_engines
def test_a_lossy_board_is_within_the_tolerance_above_dc_and_better_than_waiting_at_dc(engine, tmp_path):
    """The skin effect and the dielectric leave a tail that is too weak to fit, and adds up only at DC."""
    case = write_case(tmp_path, **lossy_board())
    exact = read(run(case, "waited", "--engine", engine, *WAITED_OUT), "s")
    early = np.abs(read(run(case, "early", "--engine", engine), "s") - exact)
    usual = np.abs(read(run(case, "usual", "--engine", engine, "--set", "solver.early_stopping=false"), "s") - exact)
    assert early[1:].max() < SETTLE and early[0].max() < max(SETTLE, usual[0].max())


def test_a_resonant_model_takes_a_fraction_of_the_steps(tmp_path):
    case = write_case(tmp_path, **weakly_coupled_resonators())
    early, waited = run(case, "early"), run(case, "waited", "--set", "solver.early_stopping=false")
    assert was_stopped_early(early) and summary_of(early)["steps"] < summary_of(waited)["steps"] / 3


@on_both_engines
def test_patterns_cuts_and_tdr_are_continued_and_signals_are_raw(engine, tmp_path):
    case = write_case(tmp_path, **patch_antenna())
    early = run(case, "early", "--engine", engine)
    waited = run(case, "waited", "--engine", engine, "--set", "solver.early_stopping=false", "--set", "solver.settle=1e-5")
    assert was_stopped_early(early)
    voltage = read(early, "excitations/1/signals/ports.feed.v")
    assert np.array_equal(voltage, read(waited, "excitations/1/signals/ports.feed.v")[:len(voltage)])
    tdr, waited_tdr = read(early, "ports/feed/tdr"), read(waited, "ports/feed/tdr")
    common = min(len(tdr), len(waited_tdr))
    assert len(tdr) > len(voltage) or np.abs(voltage[-10:]).max() < 10 * SETTLE
    assert tdr[:common] == pytest.approx(waited_tdr[:common], rel=1e-3, nan_ok=True)
    fields = [name for name in arrays(waited) if name.startswith(("far_field", "cuts")) and np.iscomplexobj(read(waited, name))]
    assert {name.split("/")[0] for name in fields} == {"far_field", "cuts"}
    for name in fields:
        expected = read(waited, name)
        assert np.abs(read(early, name) - expected).max() < 10 * SETTLE * np.abs(expected).max(), name


def test_a_trapped_mode_of_a_round_guide_does_not_hold_the_run_up(tmp_path):
    """The mesh couples a little of TE11 into its other polarisation, which neither port absorbs."""
    ports = [{"surface": f"air.{side}", "type": "waveguide", "direction": [0, 1, 0]} for side in ("zmin", "zmax")]
    case = write_case(tmp_path, frequency={"min": 11e9, "max": 12e9}, ports=ports,
                      shapes=[shape("air", "cylinder", [0, 0, 0], [0, 0, 60], radius=9.5)])
    out = run(case, "out")
    summary = summary_of(out)
    assert summary["steps"] * summary["time_step"] * 12e9 < 100  # periods
    assert (np.abs(read(out, "s")) ** 2).sum(axis=1) == pytest.approx(1, abs=2 * SETTLE)


def test_the_short_pulse_is_only_the_default_of_runs_that_may_stop_early(tmp_path):
    case = write_case(tmp_path, **weakly_coupled_resonators())
    short = read(run(case, "short"), "excitations/1/pulse")
    assert short.min() >= 0
    for setting in ("solver.steps=3000", "solver.early_stopping=false"):
        assert read(run(case, "long", "--set", setting), "excitations/1/pulse").min() < -0.9  # It has a carrier.


def test_a_terminal_shows_the_change_and_its_target(tmp_path):
    ours, theirs = pty.openpty()
    command = [PROGRAM, "run", write_case(tmp_path, **late_echo()), "--threads", "1", "--set", "mesh.size=1"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs) as process:
        os.close(theirs)
        shown = ""
        while "target" not in shown:
            shown += os.read(ours, 4096).decode()
        process.terminate()
    assert re.search(r"\] change \d\.\de[-+]\d\d, target 0\.0001", shown)


def test_a_case_with_a_probe_waits(tmp_path):
    probes = [{"name": "inside", "type": "point", "position": [1, 0.5, 35]}]
    assert not was_stopped_early(run(write_case(tmp_path, **weakly_coupled_resonators(), probes=probes), "out"))


def test_a_resumed_run_equals_an_unbroken_one(tmp_path):
    case = write_case(tmp_path, **patch_antenna())
    whole, broken = run(case, "whole"), tmp_path / "broken"
    interruptions = 0
    for _ in range(3):
        process = start("run", case, "--threads", 1, "--out", broken, "--resume", "--checkpoint", 0.05)
        wait_for_checkpoint(broken, process)
        process.send_signal(signal.SIGINT)
        if "Add --resume" not in process.communicate()[1]:
            break
        interruptions += 1
    run(case, "broken", "--resume")
    assert interruptions > 0 and was_stopped_early(broken) and arrays(broken) == arrays(whole)


def test_two_ranks_stop_early_with_the_same_s(tmp_path):
    """In double precision, so that the two runs do not differ by their round-off."""
    case = write_case(tmp_path, **high_q_filter(), solver={"precision": "double"})
    done = mpirun(2, "run", case, "--threads", 1, "--out", tmp_path / "two")
    assert done.returncode == 0, done.stderr
    assert was_stopped_early(tmp_path / "two")
    assert np.abs(read(tmp_path / "two", "s") - read(run(case, "one"), "s")).max() < SETTLE / 10
