import math
import re
import runpy
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import skrf

import barywave

ROOT = Path(__file__).resolve().parents[2]
FILE = ROOT / "validation" / "coax" / "coax.toml"
COAX = barywave.load(FILE).with_values({"parameters.size": 3, "parameters.layers": 20})
pytestmark = pytest.mark.filterwarnings("ignore::barywave.RunWarning")


def ohms(inner):
    return 59.9585 * math.log(16 / inner)


def test_a_run_gives_arrays_and_the_network_of_its_touchstone_file(tmp_path):
    results = barywave.run(COAX.with_values({"ports.in.impedance": 30, "ports.out.impedance": 30}), tmp_path)
    assert results["probes.mid.z_vi"] == pytest.approx(ohms(7), rel=0.02)
    assert np.allclose(results.network().s, skrf.Network(str(tmp_path / "sparameters.s2p")).s, atol=1e-6)
    assert np.all(results.network().z0 == 30) and results.signals[0]["ports.in.v"].unit == "V"


def test_a_pair_gives_its_mixed_mode_network_and_tdr(monkeypatch):
    monkeypatch.setitem(vars(np), "bool", bool)  # Debian's scikit-rf uses this alias, which its NumPy no longer has.
    # Driven against each other, the two ends of a line see a short circuit at its middle.
    results = barywave.run(COAX.with_values({"ports.in.impedance": 50, "ports.out.impedance": 50,
                                             "pairs": [{"name": "ends", "ports": ["in", "out"]}]}))
    expected = results.network()
    expected.se2gmm(1)
    mixed = results.mixed_mode_network()
    assert np.allclose(mixed.s, expected.s, atol=1e-9) and np.all(mixed.z0 == [100, 25])
    assert results.mixed_mode_ports == [("ends", "differential"), ("ends", "common")]
    assert abs(results.differential_tdr["ends"].impedance[-1]) < 0.1
    assert results.tdr["in"].impedance[-1] == pytest.approx(50, rel=1e-3)


def test_converge_and_sweep():
    limit = barywave.converge(COAX.with_values({"parameters.size": 6, "parameters.layers": 8}),
                              levels=3)["convergence.probes.mid.z_vi"]
    assert abs(limit["value"] - ohms(7)) < limit["error"] < 2
    for point in barywave.sweep(COAX, {"parameters.inner_radius": np.array([6.0, 8.0])}):
        assert point.figures["probes.mid.z_vi"] == pytest.approx(ohms(point.values["parameters.inner_radius"]), rel=0.02)


def test_bad_input_is_an_exception():
    with pytest.raises(barywave.InputError, match="frequency"):
        COAX.with_values({"frequency.maxx": 1})
    with pytest.raises(barywave.InputError, match="nowhere"):
        barywave.run(COAX.with_values({"ports.in.surface": "nowhere"}))


def test_ctrl_c_stops_a_run():
    script = "import barywave, sys; print(flush=True); barywave.run(barywave.load(sys.argv[1]).with_values({'solver.steps': 9**7}))"
    process = subprocess.Popen([sys.executable, "-c", script, FILE], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                               preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    process.stdout.readline()
    time.sleep(2)
    process.send_signal(signal.SIGINT)
    try:
        assert "KeyboardInterrupt" in process.communicate(timeout=10)[1]
    finally:
        process.kill()


def test_the_example_finds_cohns_width(capsys):
    from scipy.special import ellipk
    runpy.run_path(str(ROOT / "python" / "examples" / "tune_width.py"))
    m = math.tanh(math.pi * float(re.findall(r"at (\S+) mm", capsys.readouterr().out)[0]) / (2 * 1.52)) ** 2
    assert 376.7303 / (4 * math.sqrt(2.94)) * ellipk(1 - m) / ellipk(m) == pytest.approx(50, rel=0.015)


def test_a_failed_study_raises_and_keeps_what_finished():
    with pytest.raises(barywave.InputError, match="lacks 1 of its 2") as caught:
        barywave.sweep(COAX, {"probes.mid.distance": ["10 m", 30]})
    failed, finished = caught.value.points
    assert failed.error and not failed.figures and failed.values == {"probes.mid.distance": "10 m"}
    assert finished.error is None and finished.figures["probes.mid.z_vi"] == pytest.approx(ohms(7), rel=0.02)
    with pytest.raises(barywave.InputError, match="failed") as caught:
        barywave.converge(COAX.with_values({"probes.mid.distance": "size < 3 ? 10 m : 30"}),
                          along={"parameters.size": ["4 mm", "3 mm", "2 mm"]})
    assert len(caught.value.results["convergence.levels"]) == 2 and caught.value.points is None
