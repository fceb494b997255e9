"""Results and checkpoints of released versions still open. BARYWAVE_RELEASED names another folder of them to try."""
import json
import os
import re
import shutil
import subprocess
import urllib.request
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import PROGRAM, barywave, summary_of

OWN = Path(__file__).parent / "released"
RELEASES = sorted(case.parent for case in Path(os.environ.get("BARYWAVE_RELEASED", OWN)).resolve().glob("*/line.toml"))
FIRST = OWN / "4a5fe4c"
CHECKPOINT = "barywave.checkpoint.h5"
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def plates_impedance(height):
    return 376.730313668 * height / 15


def copy_of(folder, parent):
    """A copy that can be written, even if the original cannot."""
    copy = parent / folder.name
    copy.mkdir()
    for file in folder.iterdir():
        shutil.copyfile(file, copy / file.name)
    return copy


def stored_case(folder):
    with h5py.File(folder / CHECKPOINT) as file:
        return file["run/case"][()].tobytes().decode()


def resume(release, out, engine, *more, status=0):
    steps = re.search(r"^steps = (\d+)", stored_case(release / f"stopped-{engine}"), re.MULTILINE)[1]
    return barywave("run", release / "line.toml", "--threads", 1, "--engine", engine, "--set", f"solver.steps={steps}",
                    "--out", out, "--resume", *more, status=status)


def fnv1a(data):
    value = 0xcbf29ce484222325
    for byte in data:
        value = (value ^ byte) * 0x100000001b3 % 2**64
    return f"{value:016x}"


@each_release
def test_the_workbench_opens_finished_results(release, tmp_path):
    out = copy_of(release / "finished", tmp_path)
    with subprocess.Popen([PROGRAM, "serve", tmp_path], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            request = urllib.request.Request(address + "api/results", json.dumps({"folder": "finished"}).encode(),
                                             {"Content-Type": "application/json"})
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=30) as reply:
                shown = json.load(reply)
        finally:
            server.terminate()
    with h5py.File(out / "results.h5") as file:
        assert shown["s"]["r"] == pytest.approx(file["s"][()].real.ravel(), abs=1e-6)


@each_release
@pytest.mark.parametrize("engine", ["dsi", "yee"])
def test_an_unfinished_run_is_replayed_and_says_so(release, engine, tmp_path):
    out = copy_of(release / f"stopped-{engine}", tmp_path)
    assert "case has changed" in resume(release, out, engine, "--set", "frequency.points=12", status=2).stderr
    assert "replayed" in resume(release, out, engine).stderr
    summary = summary_of(out)
    assert any("replayed" in note for note in summary["notes"])
    barywave("run", release / "line.toml", "--threads", 1, "--engine", engine, "--out", tmp_path / "unbroken")
    assert summary["probes"]["mid"] == pytest.approx(summary_of(tmp_path / "unbroken")["probes"]["mid"], rel=1e-3)
    assert not (out / CHECKPOINT).exists()


def test_a_stored_case_is_compared_by_meaning_and_old_fields_are_not_used(tmp_path):
    out = copy_of(FIRST / "stopped-dsi", tmp_path)
    respelt = stored_case(out).replace("max = 2000000000.0", 'max = "2 GHz"').replace("smoothing = 0\n", "").encode()
    assert b"2 GHz" in respelt
    with h5py.File(out / CHECKPOINT, "r+") as file:
        for name, data in (("case", respelt), ("fields-0", b"\xff" * file["run/fields-0"].size)):
            del file["run"][name]
            file["run"].create_dataset(name, data=np.frombuffer(data, np.uint8)).attrs["fingerprint"] = fnv1a(data)
        file["run"].attrs["mesh"] = "another mesher's"
    resume(FIRST, out, "dsi")
    assert summary_of(out)["probes"]["mid"]["z_vi"] == pytest.approx(plates_impedance(2), rel=1e-3)


def test_a_sweep_keeps_its_finished_point(tmp_path):
    out = copy_of(FIRST / "stopped-sweep", tmp_path)
    sweep = ["sweep", FIRST / "line.toml", "--threads", 1, "--out", out, "--resume", "--vary"]
    assert "case has changed" in barywave(*sweep, "parameters.height=1,3,4", status=2).stderr
    assert "another version" in barywave(*sweep, "parameters.height=2,3,4").stderr
    assert not (out / "run-1").exists()
    found = [point["probes"]["mid"]["z_vi"] for point in summary_of(out)["sweep"]]
    assert found == pytest.approx([plates_impedance(height) for height in (2, 3, 4)], rel=1e-3)


@pytest.mark.parametrize("other_mesh", [False, True])
def test_a_finished_level_is_kept_unless_its_mesh_has_changed(other_mesh, tmp_path):
    out = copy_of(FIRST / "stopped-converge", tmp_path)
    if other_mesh:
        with h5py.File(out / CHECKPOINT, "r+") as file:
            file["level-1"].attrs["mesh"] = "another mesher's"
    done = barywave("converge", FIRST / "line.toml", "--threads", 1, "--levels", 2, "--out", out, "--resume")
    assert ("replayed" if other_mesh else "'level-1' is kept") in done.stderr
    levels = summary_of(out)["convergence"]["probes"]["mid"]["z_vi"]["values"]
    assert levels == pytest.approx([plates_impedance(2)] * 2, rel=1e-3)


@pytest.mark.parametrize("other_mesh", [False, True])
def test_a_finished_run_keeps_the_pulse_that_made_it(other_mesh, tmp_path):
    out = copy_of(FIRST / "stopped-narrow-band", tmp_path)
    if other_mesh:
        with h5py.File(out / CHECKPOINT, "r+") as file:
            file["level-1"].attrs["mesh"] = "another mesher's"
    done = barywave("converge", FIRST / "narrow-band.toml", "--threads", 1, "--levels", 2, "--out", out, "--resume")
    assert ("replayed" if other_mesh else "'level-1' is kept") in done.stderr
    assert summary_of(out)["convergence"]["s"]["values"][0] < 0.01  # the first level's distance from the others
