import csv
import math

import numpy as np
import pytest
import skrf
from conftest import COAX, ROOT, barywave, summary_of

Z0 = 376.730313668 / (2 * math.pi) * math.log(16 / 7)
SMALL = ["--set", "parameters={inner_radius = 7, outer_radius = 16, size = 4, length = 40, layers = 5}",
         "--set", "probes.mid.distance=20", "--set", "frequency.max=2 GHz"]
CAVITY = [ROOT / "validation" / "cavity" / "cylinder.toml", "--set", "frequency.max=2.2 GHz", "--set", "references=[]",
          "--set", "parameters.height=20", "--set", "parameters.size=20"]


def test_converge_holds_the_truth_for_figures_and_s(tmp_path):
    done = barywave("converge", COAX, "--out", tmp_path, *SMALL)
    assert "inside the error bar" in done.stdout
    study = summary_of(tmp_path)["convergence"]
    z = study["probes"]["mid"]["z_vi"]
    assert abs(z["value"] - Z0) < z["error"] < 0.03
    assert z["order"] == pytest.approx(2, abs=0.4)
    network = skrf.Network(str(tmp_path / "extrapolated.s2p"))
    exact = np.exp(-2j * np.pi * network.f * 0.04 / 299792458)
    assert np.abs(network.s[:, 1, 0] - exact).max() < study["s"]["error"] < 0.003
    assert "cell size over" in (tmp_path / "report.html").read_text()


def test_converge_separates_the_facets_error(tmp_path):
    barywave("converge", *CAVITY, "--out", tmp_path)
    mode = summary_of(tmp_path)["convergence"]["resonances"][0]["frequency"]
    assert abs(mode["value"] - 1.912375e9) < mode["error"]
    # 19 facets, halved twice, shrink the area by (2 pi / 76)^2 / 6 and raise the frequency by half of that.
    assert mode["faceting_error"] / mode["value"] == pytest.approx((2 * math.pi / 76) ** 2 / 12, rel=0.15)


def test_converge_stops_at_its_tolerance_or_says_so(tmp_path):
    barywave("converge", *CAVITY, "--out", tmp_path, "--tolerance", "0.1%")
    study = summary_of(tmp_path)["convergence"]
    mode = study["resonances"][0]["frequency"]
    assert study["tolerance"]["met"] and len(study["levels"]) <= 4
    assert abs(mode["value"] - 1.912375e9) < mode["error"] < 1e-3 * mode["value"]
    done = barywave("converge", *CAVITY, "--out", tmp_path, "--tolerance", "3e-4", "--levels", 2, status=4)
    assert "not met" in done.stderr and "asymptotic" in done.stderr
    assert summary_of(tmp_path)["convergence"]["tolerance"] == {"value": 3e-4, "met": False}


def test_converge_along_parameters_sees_first_order_without_the_correction(tmp_path):
    barywave("converge", ROOT / "validation" / "stripline" / "stripline.toml", "--out", tmp_path,
             "--set", "solver.edge_correction=false", "--vary", "parameters.ny=6,12,18", "--vary", "parameters.nx=16,32,48")
    z = summary_of(tmp_path)["convergence"]["probes"]["mid"]["z_vi"]
    assert z["values"] == pytest.approx([44.339, 46.799, 47.646], abs=0.003)
    assert z["order"] == pytest.approx(1, abs=0.15)
    assert abs(z["value"] - 49.3817) < z["error"]


def test_sweep_makes_one_table_and_keeps_text_as_text(tmp_path):
    barywave("sweep", COAX, "--out", tmp_path, *SMALL, "--vary", "ports.1.name='=1+1'",
             "--vary", "parameters.inner_radius=5,9")
    with open(tmp_path / "sweep.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert rows[0]["ports.1.name"] == "'=1+1'"
    for row, radius in zip(rows, (5, 9), strict=True):
        assert float(row["probes.mid.z_vi"]) == pytest.approx(59.9585 * math.log(16 / radius), rel=0.01)
    assert summary_of(tmp_path / "run-2")["cells"] == summary_of(tmp_path)["sweep"][1]["cells"]
    barywave("sweep", COAX, "--out", tmp_path / "bad", "--vary", "frequency.max=1 GHz,1 GHs", status=2)
    assert not (tmp_path / "bad").exists()


def test_crosscheck_gives_a_verdict(tmp_path):
    done = barywave("crosscheck", COAX, "--out", tmp_path, *SMALL, "--set", "parameters.size=1.5")
    check = summary_of(tmp_path)["crosscheck"]
    assert check["agree"] and "dsi and yee agree" in done.stdout
    assert check["probes"]["mid"]["z_vi"]["values"] == pytest.approx([Z0, Z0], rel=0.003)
    assert "S21, yee" in (tmp_path / "report.html").read_text()
    barywave("crosscheck", COAX, "--out", tmp_path, *SMALL, "--set", "grid.conformal=staircase", status=4)
    assert summary_of(tmp_path)["crosscheck"]["agree"] is False


def test_line_answers_both_ways():
    strip = ["line", "stripline", "--height", "1.52", "--gap", "0.152 cm", "--eps-r", "2.94"]
    assert "49.3817 ohm" in barywave(*strip, "--width", "1.02").stdout
    assert "1.02 mm" in barywave(*strip, "--impedance", "49.38173").stdout
    assert "TE11" in barywave("line", "coax", "--inner-radius", 7, "--outer-radius", 16).stdout
    assert "needs its width" in barywave(*strip, status=2).stderr
    assert "Did you mean 'microstrip'" in barywave("line", "microstip", status=2).stderr


TEMPLATES = [line.split()[0] for line in barywave("new").stdout.splitlines()[1:]]
# These take up to minutes each, and ./dev validate runs them.
LONG = {"lowpass", "coupler", "dual-stub", "package", "radial-stub", "annular", "ring", "launch", "via", "dipole", "monopole",
        "elliptic-monopole", "patch", "differential-vias"}


@pytest.mark.parametrize("name", sorted(LONG))
def test_a_long_template_is_a_valid_case(name, tmp_path):
    barywave("new", name, cwd=tmp_path)
    assert "solver.steps" in barywave("run", f"{name}.toml", "--set", "solver.steps=-1", cwd=tmp_path, status=2).stderr


@pytest.mark.parametrize("name", sorted(set(TEMPLATES) - LONG))
def test_every_template_runs_to_its_reference(name, tmp_path):
    barywave("new", name, cwd=tmp_path)
    barywave("run", f"{name}.toml", cwd=tmp_path)
    summary = summary_of(tmp_path / f"{name}.out")
    assert summary["references"] and summary["warnings"] == []
    assert "exists already" in barywave("new", name, cwd=tmp_path, status=2).stderr
