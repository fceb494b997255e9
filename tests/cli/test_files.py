import json
import xml.etree.ElementTree as ElementTree

import h5py
import numpy as np
import pytest
import skrf
from conftest import C0, COARSE, COAX, barywave
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

Z0 = 376.730313668 / (2 * np.pi) * np.log(16 / 7)


def test_summary_has_the_documented_keys(coax_out):
    summary = json.loads((coax_out / "summary.json").read_text())
    assert (summary["version"], summary["engine"], summary["settled"]) == (1, "dsi", True)
    assert min(summary["cells"], summary["steps"], summary["time_step"], *summary["seconds"].values()) > 0
    assert summary["ports"]["in"]["z0"] == pytest.approx(Z0, rel=0.004)
    for key in ("z_peak", "z_vi", "z_pv", "z_pi"):
        assert summary["probes"]["mid"][key] == pytest.approx(Z0, rel=0.004)
    assert summary["references"]["probes"]["mid"]["z_vi"]["value"] == pytest.approx(Z0, rel=1e-9)


def test_scikit_rf_and_h5py_read_the_same_line(coax_out):
    network = skrf.Network(str(coax_out / "sparameters.s2p"))
    assert abs(network.s[100, 1, 0] - np.exp(-2j * np.pi * 1e9 * 0.1 / C0)) < 0.01
    assert network.z0[0, 0].real == pytest.approx(Z0, rel=0.004)
    with h5py.File(coax_out / "results.h5") as file:
        assert file.attrs["version"] == 1
        np.testing.assert_allclose(file["s"], network.s, atol=1e-8)
        np.testing.assert_allclose(file["frequency"], network.f)
        voltage = file["excitations/1/signals/probes.mid.v"]
        assert voltage.attrs["unit"] == "V"
        assert np.max(voltage) == pytest.approx(1, abs=0.01)


def test_the_stored_case_runs_again(coax_out, tmp_path):
    with h5py.File(coax_out / "results.h5") as file:
        (tmp_path / "again.toml").write_bytes(file["case"][()])
    barywave("run", tmp_path / "again.toml", "--set", f"mesh.file={COAX.parents[2]}/meshes/coax.geo")
    first, second = (json.loads((out / "summary.json").read_text()) for out in (coax_out, tmp_path / "again.out"))
    assert second["probes"]["mid"] == pytest.approx(first["probes"]["mid"], rel=1e-6)


def test_unequal_references_make_touchstone_2(tmp_path):
    barywave("run", COAX, "--out", tmp_path, *COARSE, "--set", "ports.out.impedance=100")
    assert "[Version] 2.0" in (tmp_path / "sparameters.s2p").read_text()
    network = skrf.Network(str(tmp_path / "sparameters.s2p"))
    assert skrf.io.Touchstone(str(tmp_path / "sparameters.s2p")).reference == pytest.approx([Z0, 100], rel=0.004)
    assert "[Two-Port Data Order] 21_12" in (tmp_path / "sparameters.ts").read_text()
    assert abs(network.s[100, 0, 0]) == pytest.approx((100 - Z0) / (100 + Z0), abs=0.003)


def test_snapshots_are_a_time_series_of_the_tem_wave(coax_out):
    entries = ElementTree.parse(coax_out / "fields-1.pvd").findall("Collection/DataSet")
    times = [float(entry.get("timestep")) for entry in entries]
    assert times == sorted(set(times)) and len(times) >= 5
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(coax_out / entries[2].get("file")))
    sizes, centres = vtkCellSizeFilter(), vtkCellCenters()
    for stage in (sizes, centres):
        stage.SetInputConnection(reader.GetOutputPort())
        stage.Update()
    data = sizes.GetOutput().GetCellData()
    assert vtk_to_numpy(data.GetArray("Volume")).sum() == pytest.approx(np.pi * (16**2 - 7**2) * 100, rel=0.01)
    x, y, z = vtk_to_numpy(centres.GetOutput().GetPoints().GetData()).T * 1e-3
    width = np.sqrt(np.log(10)) / (np.pi * 4e9)
    radial = np.exp(-(((times[2] - z / C0) / width - 4.5) ** 2)) / ((x * x + y * y) * np.log(16 / 7))
    for name, exact in (("E", [x * radial, y * radial]), ("H", [-y * radial / 376.73, x * radial / 376.73])):
        field = vtk_to_numpy(data.GetArray(name))[:, :2].T
        assert np.linalg.norm(field - exact) < 0.1 * np.linalg.norm(exact)


def test_the_report_stands_alone_and_names_stay_text(tmp_path):
    name = "<b onclick='x'>&"
    barywave("run", COAX, "--out", tmp_path, *COARSE, "--set", f'ports.out.name="{name}"')
    report = (tmp_path / "report.html").read_text()
    assert report.count("<svg") >= 10
    assert not any(word in report for word in ("<b ", "<script", "src=", "href="))
    assert name in json.loads((tmp_path / "summary.json").read_text())["ports"]


def test_a_new_run_replaces_only_our_files(tmp_path):
    barywave("run", COAX, "--out", tmp_path, *COARSE)
    (tmp_path / "mine.s2p").write_text("mine")
    barywave("run", COAX, "--out", tmp_path, *COARSE, "--set", "ports=[{surface = 'in', type = 'tem'}]")
    assert sorted(path.name for path in tmp_path.glob("*.s?p")) == ["mine.s2p", "sparameters.s1p"]
