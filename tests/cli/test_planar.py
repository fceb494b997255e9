"""The planar engine, against closed forms and the full fields."""
import json

import h5py
import numpy as np
import pytest
import vtk
from conftest import C0, ROOT, barywave, shape, solve, write_case


def stripline(*more, **keys):
    return {"shapes": [shape("fill", "box", [0, -2.03, -0.76], [6, 2.03, 0.76]),
                       shape("strip", "rectangle", [0, -0.51, 0], [6, 0.51, 0], metal=True), *more],
            "mesh": {"size": 0.2}, "frequency": {"max": 1e10, "points": 11}, "materials": [{"regions": "fill", "eps_r": 2.94}],
            "ports": [{"name": side, "surface": "fill.x" + side, "type": "tem", "reference": 49.3817} for side in ("min", "max")],
            **keys}


def test_a_stripline_has_its_impedance_and_its_delay(tmp_path):
    r = solve(tmp_path, "planar", **stripline(probes=[{"name": "mid", "type": "line", "port": "min", "distance": 3}]))
    assert np.abs(r.s[:, 0, 0]).max() < 0.01  # A line that is 1 % off reflects this much at a quarter wave.
    assert np.abs(r.s[:, 1, 0] - np.exp(-2j * np.pi * r.f * 6e-3 * 2.94**0.5 / C0)).max() < 0.01
    assert r.summary["probes"]["mid"]["z_vi"] == pytest.approx(49.3817, rel=0.01)
    reader = vtk.vtkXMLPolyDataReader()
    peaks = []
    for file in (tmp_path / "case.out" / "fields").glob("voltage-*.vtp"):
        reader.SetFileName(str(file))
        reader.Update()
        peaks.append(reader.GetOutput().GetPointData().GetArray("V").GetRange()[1])
    assert max(peaks) == pytest.approx(1, abs=0.03)


def test_uniform_values_leave_out_the_fringes(tmp_path):
    r = solve(tmp_path, "planar", **stripline(solver={"planar": "uniform"}, frequency={"max": 5e9}))
    z, turn = 376.73 / 2.94**0.5 * 0.76 / (2 * 1.02) / 49.3817, 2 * np.pi * r.f * 6e-3 * 2.94**0.5 / C0
    assert np.abs(r.s[:, 1, 0] - 1 / (np.cos(turn) + 0.5j * (z + 1 / z) * np.sin(turn))).max() < 0.02


@pytest.mark.parametrize("values", ["fringing", "uniform"])
def test_a_plate_pair_has_its_resonances(tmp_path, values):
    r = solve(tmp_path, "planar", shapes=[shape("fill", "box", [0, 0, 0], [40, 30, 0.5])], mesh={"size": 1},
              materials=[{"regions": "fill", "eps_r": 4}],
              boundaries=[{"surfaces": [f"fill.{axis}{end}" for axis in "xy" for end in ("min", "max")], "type": "pmc"}],
              frequency={"min": 1e9, "max": 4e9}, resonances={}, solver={"planar": values})
    exact = sorted(C0 / 4 * np.hypot(m / 0.04, n / 0.03) for m, n in [(1, 0), (0, 1), (1, 1), (2, 0)])
    assert [mode["frequency"] for mode in r.summary["resonances"]] == pytest.approx(exact, rel=0.005)


def test_the_via_agrees_with_the_full_fields(tmp_path):
    barywave("crosscheck", ROOT / "validation" / "via" / "via.toml", "--out", tmp_path, "--engines", "planar,dsi", "--set",
             "frequency.max=20 GHz",
             "--set", "solver.settle=1e-3", "--tolerance", 0.05 / 3)
    assert json.loads((tmp_path / "summary.json").read_text())["crosscheck"]["s"]["difference"] < 0.05
    with h5py.File(tmp_path / "results.h5") as file:
        x, v = file["conductor/points"][:, 0], file["conductor/voltages"][()]
    assert v[:, x.argmin()].argmax() < v[:, x.argmax()].argmax() and 0.7 < v[:, x.argmax()].max() < 1


@pytest.mark.parametrize("keys, words", [
    (stripline(boundaries=[{"surfaces": "fill.zmax", "type": "pml"}]), "radiate"),
    (stripline(shape("other", "rectangle", [1, 0.8, 0], [5, 1.6, 0], metal=True)), "coupling across gaps"),
    (stripline(shape("short", "rectangle", [3, -0.51, -0.76], [3, 0.51, 0], metal=True)), "reference plane"),
    (stripline(materials=[{"regions": "fill", "loss_tangent": 0.01}]), "lossy"),
])
def test_what_the_model_cannot_hold_is_refused(tmp_path, keys, words):
    assert words in barywave("run", write_case(tmp_path, **{**keys, "mesh": {"size": 0.5}}), "--engine", "planar", status=2).stderr
