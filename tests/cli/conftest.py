"""Runs the built program as a user would. The judges of its files are other people's readers."""
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("BARYWAVE", str(ROOT / "build" / "barywave"))
COAX = ROOT / "validation" / "coax" / "coax.toml"
COARSE = ["--set", "parameters.size=3", "--set", "parameters.layers=20"]


def barywave(*arguments, status=0, cwd=None):
    done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, cwd=cwd, check=False)
    assert done.returncode == status, done.stderr
    return done


@pytest.fixture(scope="session")
def coax_out(tmp_path_factory):
    out = tmp_path_factory.mktemp("coax")
    barywave("run", COAX, "--out", out, *COARSE, "--set", "output.snapshot_interval=200 ps")
    return out
