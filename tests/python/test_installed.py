"""What `cmake --install` puts in place works far from the checkout."""
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def test_the_program_the_library_and_the_module(tmp_path):
    def run(*words, **env):
        return subprocess.run(words, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True, env={**os.environ, **env}).stdout

    prefix = tmp_path / "prefix"
    run("cmake", "--install", Path(os.environ["BARYWAVE"]).parent, "--prefix", prefix)
    run(prefix / "bin" / "barywave", "new", "coax")
    run("cmake", "-S", ROOT / "tests" / "outside", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "build")
    assert float(run("build/impedance")) == pytest.approx(59.9585 * math.log(16 / 7), rel=1e-3)
    found = run(sys.executable, "-c", "import barywave; print(barywave.__file__)", PYTHONPATH=f"{prefix}/lib/python3/dist-packages")
    assert found.startswith(str(prefix))
