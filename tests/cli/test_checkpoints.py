"""No run is lost: kills, signals, full disks and shared folders."""
import os
import random
import resource
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest
from conftest import COARSE, COAX, PROGRAM, barywave, shape, write_case

KILLS = int(os.environ.get("BARYWAVE_KILLS", "6"))


def patch(folder, steps):
    """A lossy patch with two ports in open space, with a far field and a cut."""
    ports = [{"name": name, "surface": name, "type": "lumped", "direction": [0, 0, 1]} for name in "ab"]
    return write_case(
        folder, frequency={"max": 10e9, "points": 21}, mesh={"size": 3, "cells_in_gap": 1}, solver={"steps": steps}, ports=ports,
        shapes=[shape("air", "box", [-9, -9, 0], [9, 9, 8]), shape("patch", "rectangle", [-3, -3, 2], [3, 3, 2]),
                shape("a", "rectangle", [-3, -3, 0], [-3, 3, 2]), shape("b", "rectangle", [3, -3, 0], [3, 3, 2])],
        boundaries=[{"surfaces": "patch", "type": "sheet", "sigma": 1e5, "thickness": 0.01},
                    {"surfaces": [f"air.{side}" for side in ("xmin", "xmax", "ymin", "ymax", "zmax")], "type": "pml", "layers": 4}],
        far_field={"frequencies": [8e9]}, output={"cuts": [{"axis": "z", "at": 1, "frequencies": [8e9]}]})


def arrays(out):
    found = {}
    with h5py.File(out / "results.h5") as file:
        file.visititems(lambda name, own: found.update({name: own[()].tobytes()} if getattr(own, "ndim", 0) else {}))
    return found


def start(*arguments):
    return subprocess.Popen([PROGRAM, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def wait_for_checkpoint(out, process):
    def stamp():
        return [file.stat().st_mtime_ns for file in out.glob("*.checkpoint.h5")]
    before = stamp()
    while stamp() == before and process.poll() is None:
        time.sleep(0.002)


@pytest.mark.parametrize("engine", ["dsi", "yee"])
def test_killed_and_resumed_equals_unbroken(engine, tmp_path):
    run = ["run", patch(tmp_path, 3000 * KILLS * (3 if engine == "yee" else 1)), "--engine", engine, "--out"]
    barywave(*run, tmp_path / "whole")
    chance = random.Random(1)
    for _ in range(KILLS):
        process = start(*run, tmp_path / "broken", "--resume", "--checkpoint", 0.01)
        wait_for_checkpoint(tmp_path / "broken", process)
        time.sleep(chance.uniform(0, 0.05))
        process.kill()
        assert process.wait() == -signal.SIGKILL, process.stderr.read()
    assert "changed" in barywave(*run, tmp_path / "broken", "--resume", "--set", "frequency.points=22", status=2).stderr
    barywave(*run, tmp_path / "broken", "--resume")
    assert "s" in arrays(tmp_path / "whole") and arrays(tmp_path / "broken") == arrays(tmp_path / "whole")
    assert sorted(os.listdir(tmp_path / "broken")) == sorted(os.listdir(tmp_path / "whole"))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_checkpoint_and_a_folder_has_one_run(stop, tmp_path):
    run = ["run", COAX, *COARSE, "--out", tmp_path, "--set", "solver.steps=20000000", "--threads", 1]
    process = start(*run, "--checkpoint", 0.1)
    try:
        wait_for_checkpoint(tmp_path, process)
        assert "another run" in barywave(*run, status=3).stderr
    finally:
        process.send_signal(stop)
    assert process.wait(20) == 3 and "--resume" in process.stderr.read()


def test_a_sweep_resumes_at_its_next_run(tmp_path):
    sweep = ["sweep", COAX, *COARSE, "--vary", "parameters.inner_radius=6,7,8", "--out"]
    barywave(*sweep, tmp_path / "whole")
    process = start(*sweep, tmp_path / "broken")
    wait_for_checkpoint(tmp_path / "broken", process)
    process.kill()
    assert process.wait() == -signal.SIGKILL
    assert barywave(*sweep, tmp_path / "broken", "--resume").stderr.count("setting up") < 3
    whole, broken = ([np.frombuffer(arrays(file.parent)["s"]) for file in sorted((tmp_path / name).glob("*/results.h5"))]
                     for name in ("whole", "broken"))
    assert len(whole) == 3 and np.array_equal(whole, broken)


def test_a_full_disk_loses_nothing(tmp_path):
    def fill():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    barywave("run", COAX, *COARSE, "--out", tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    before = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    done = subprocess.run([PROGRAM, "run", COAX, *COARSE, "--out", tmp_path], preexec_fn=fill, capture_output=True, text=True)
    assert done.returncode == 3 and "cannot write" in done.stderr
    assert all((tmp_path / name).read_bytes() == content for name, content in before.items())
