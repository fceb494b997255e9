"""The same run on one, two and three ranks."""
import os
import subprocess

import h5py
import numpy as np
import pytest
from conftest import PROGRAM, ROOT, shape, write_case


def mpirun(ranks, *arguments):
    environment = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMP_WAIT_POLICY": "passive"}
    return subprocess.run(["mpirun", "--oversubscribe", "--bind-to", "none", "--mca", "btl", "self,vader", "-n", str(ranks),
                           PROGRAM, *map(str, arguments)],
                          capture_output=True, text=True, env=environment, check=False, timeout=200)


def board(*more, **solver):
    """A lossy strip with a port at each end, under open space."""
    return {"shapes": [shape("air", "box", [0, -4, 0], [9, 4, 4]), shape("board", "box", [0, -4, 0], [9, 4, 0.8]),
                       shape("strip", "rectangle", [0, -0.8, 0.8], [9, 0.8, 0.8]), *more],
            "frequency": {"max": 15e9, "points": 11}, "materials": [{"regions": "board", "eps_r": 3, "loss_tangent": 0.02}],
            "boundaries": [{"surfaces": ["strip", "board.zmin"], "type": "sheet", "sigma": 1e6, "thickness": 0.02},
                           {"surfaces": ["air.ymin", "air.zmax"], "type": "pml", "layers": 3}],
            "ports": [{"surface": "air.xmin", "type": "tem"}, {"surface": "air.xmax", "type": "tem"}],
            "probes": [{"name": "p", "type": "point", "position": [4, 1, 1.5]}],
            "solver": {"steps": 500, "precision": "double", **solver}}


def grain():
    """Tetrahedra, some of which take local steps."""
    return {"mesh": {"file": str(ROOT / "meshes" / "grain.geo")}, "parameters": {"size": 9, "radius": 0.7},
            "frequency": {"max": 1e9},
            "sources": [{"type": "dipole", "position": [30, 30, 20], "direction": [0, 0, 1]}],
            "probes": [{"name": "p", "type": "point", "position": [50, 40, 30]}], "solver": {"steps": 300, "precision": "double"}}


@pytest.mark.parametrize("keys", [
    board(), board({"name": "ball", "type": "sphere", "center": [4, 2, 2.5], "radius": 1, "metal": True}, steps=150),
    board(engine="yee"), {**board(engine="yee", steps=300), "grid": {"size": 0.12}}, grain()],
    ids=["layers", "tetrahedra", "grid", "grid in tiles", "local steps"])
def test_ranks_agree_to_round_off(tmp_path, keys):
    signals = []
    for ranks, threads in ((1, 1), (2, 2), (3, 1)):
        done = mpirun(ranks, "run", write_case(tmp_path, **keys), "--threads", threads)
        assert done.returncode == 0, done.stderr
        assert done.stdout.count("million cell updates") == 1
        with h5py.File(tmp_path / "case.out" / "results.h5") as file:
            signals.append({(run, name): values[()] for run, group in file["excitations"].items()
                            for name, values in group["signals"].items()})
    for key, first in signals[0].items():
        assert max(np.abs(other[key] - first).max() for other in signals[1:]) <= 1e-8 * np.abs(first).max(), key


def test_a_failure_on_one_rank_ends_all_with_its_message(tmp_path):
    (tmp_path / "taken").write_text("")
    done = mpirun(2, "run", write_case(tmp_path, **board()), "--out", tmp_path / "taken" / "out", "--threads", 1)
    assert done.returncode == 3 and "cannot make the folder" in done.stderr
    done = mpirun(2, "run", write_case(tmp_path, **board(engin="yee")))
    assert done.returncode == 2 and done.stderr.count("unknown key") == 1
