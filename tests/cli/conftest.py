"""Runs the built program as a user would. The judges of its files are other people's readers."""
import functools
import json
import os
import runpy
import subprocess
from pathlib import Path
from types import SimpleNamespace

import h5py
import jsonschema
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("BARYWAVE", str(ROOT / "build" / "barywave"))
COAX = ROOT / "validation" / "coax" / "coax.toml"
COARSE = ["--set", "parameters.size=3", "--set", "parameters.layers=20"]
C0, ETA, MU0 = 299792458.0, 376.730313668, 1.25663706212e-6

on_both_engines = pytest.mark.parametrize("engine", ["dsi", "yee"])
toml_document = runpy.run_path(str(ROOT / "python" / "barywave" / "toml_text.py"))["document"]


def barywave(*arguments, status=0, cwd=None):
    done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, cwd=cwd, check=False, timeout=300)
    assert done.returncode == status, done.stderr
    return done


@pytest.fixture(scope="session")
def coax_out(tmp_path_factory):
    out = tmp_path_factory.mktemp("coax")
    barywave("run", COAX, "--out", out, *COARSE, "--set", "output.snapshot_interval=200 ps")
    return out


def write_case(folder, **keys):
    keys = {"version": 1, "units": "mm", **keys}
    (folder / "case.toml").write_text(toml_document(keys))
    return folder / "case.toml"


@functools.cache
def summary_validator():
    return jsonschema.Draft7Validator(json.loads(barywave("schema", "--results").stdout))


def summary_of(folder):
    """Reads summary.json. Every test that does so also checks that the manual describes each of its keys."""
    summary = json.loads((folder / "summary.json").read_text())
    summary_validator().validate(summary)
    return summary


def solve(folder, engine="dsi", **keys):
    barywave("run", write_case(folder, **keys), "--engine", engine)
    with h5py.File(folder / "case.out" / "results.h5") as file:
        f, s = (file[name][()] if name in file else None for name in ("frequency", "s"))
    return SimpleNamespace(f=f, s=s, summary=summary_of(folder / "case.out"))


def shape(name, kind, low, high, **more):
    return {"name": name, "type": kind, "from": low, "to": high, **more}
