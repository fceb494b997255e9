"""A study outlives a failed run, stops when it is told to, and chooses the settling that its tolerance needs."""
import csv
import signal
import subprocess

import h5py
import pytest
from conftest import PROGRAM, barywave, shape, summary_of, write_case

Z0 = 376.730313668 * 2 / 15


def plates(folder, distance, **parameters):
    """A line of parallel plates, 60 mm long, with a probe at `distance`."""
    return write_case(
        folder, parameters={"cell": "5 mm", **parameters}, mesh={"size": "cell"}, frequency={"max": 2e9, "points": 11},
        shapes=[shape("fill", "box", [0, 0, 0], [15, 2, 60])], boundaries=[{"surfaces": ["fill.xmin", "fill.xmax"], "type": "pmc"}],
        ports=[{"name": end, "surface": f"fill.z{end}", "type": "tem"} for end in ("min", "max")],
        probes=[{"name": "mid", "type": "line", "port": "min", "distance": distance}])


def test_a_sweep_goes_on_after_a_failed_point_and_resumes_there(tmp_path):
    out = tmp_path / "case.out"
    sweep = ["sweep", plates(tmp_path, "infeed", infeed=30), "--threads", 1, "--vary"]
    barywave(*sweep, "parameters.infeed=25,30,35")
    done = barywave(*sweep, "parameters.infeed=2.5 cm,max(1 m, 2),35", status=2)
    assert "run-2 failed" in done.stdout and "lacks 1 of its 3 runs" in done.stderr
    assert "run-2 failed" in (out / "report.html").read_text()
    assert ["error" in point for point in summary_of(out)["sweep"]] == [False, True, False]
    with open(out / "sweep.csv", newline="") as file:
        first, failed, last = csv.DictReader(file)
    assert [float(row["probes.mid.z_vi"]) for row in (first, last)] == pytest.approx([Z0, Z0], rel=1e-3)
    assert failed["probes.mid.z_vi"] == "" and failed["error"].startswith("failed") and first["error"] == ""
    assert not (out / "run-2" / "sparameters.s2p").exists()
    assert barywave(*sweep, "parameters.infeed=2.5 cm,30,35", "--resume").stderr.count("setting up") == 1
    assert not any("error" in point for point in summary_of(out)["sweep"])


def test_an_interrupt_is_not_a_failed_point(tmp_path):
    sweep = [PROGRAM, "sweep", plates(tmp_path, 30), "--threads", "1", "--vary", "solver.steps=20000000,1000"]
    with subprocess.Popen(sweep, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "setting up" in line)
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 3 and "run 2 of 2" not in process.stderr.read()
    assert not (tmp_path / "case.out" / "sweep.csv").exists()


@pytest.mark.parametrize("finished", [1, 2])
def test_converge_keeps_the_levels_before_a_failure(finished, tmp_path):
    case = plates(tmp_path, "cell < limit ? 1 m : 30", limit={1: 5, 2: 4}[finished])
    done = barywave("converge", case, "--threads", 1, "--vary", "parameters.cell=0.6 cm,4.5 mm,3000 um", status=2)
    study = summary_of(tmp_path / "case.out")["convergence"]
    z = study["probes"]["mid"]["z_vi"]
    assert z["values"] == pytest.approx([Z0] * finished, rel=1e-3)
    assert (z["value"] is None) == (finished == 1)
    assert study["failure"]["setting"] == {1: "parameters.cell=0.45cm", 2: "parameters.cell=0.3cm"}[finished]
    assert "failed" in done.stdout and "failed" in (tmp_path / "case.out" / "report.html").read_text()


@pytest.mark.parametrize("tolerance, settings", [(1e-4, ["settle = 1e-05", '"single"']), (1e-6, ["settle = 1e-07", '"double"'])])
def test_a_tolerance_sets_the_settling_and_precision(tolerance, settings, tmp_path):
    done = barywave("converge", plates(tmp_path, 30), "--threads", 1, "--tolerance", tolerance, "--levels", 2, status=4)
    assert "solver.settle =" in done.stderr
    with h5py.File(tmp_path / "case.out" / "results.h5") as file:
        case = file["case"].asstr()[()]
    assert all(setting in case for setting in settings)
