"""Cases and meshes as people save them give the result of clean ones, or a refusal that names the cause."""
import json
import re
import subprocess

import numpy as np
import pytest
import vtk
from conftest import PROGRAM, ROOT, barywave, write_case

CASE = '''# Für eine Leitung
version = 1
units = "mm"
[mesh]
file = "mes données/line.geo"
[frequency]
max = "4 GHz"
[[boundaries]]
surfaces = "âme centrale"
type = "sheet"
sigma = 5.8e7
thickness = "35 um"
[[ports]]
name = "in"
surface = "in"
type = "tem"
impedance = "50 ohm"
'''
GEO = '''SetFactory("OpenCASCADE");
Box(1) = {0, -4, -4, 8, 8, 8}; Box(2) = {0, -2, -2, 8, 4, 4};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
MeshSize{PointsOf{Volume{3};}} = 4;
Physical Volume("air") = {3};
Physical Surface("in") = Surface In BoundingBox{-1, -5, -5, 1, 5, 5};
Physical Surface("âme centrale") = Surface In BoundingBox{-1, -3, -3, 9, 3, 3};
'''


def run_bytes(folder, case, geo=GEO, *flags, status=0):
    (folder / "mes données").mkdir(exist_ok=True)
    (folder / "mes données" / "line.geo").write_bytes(geo if isinstance(geo, bytes) else geo.encode())
    (folder / "é case.toml").write_bytes(case if isinstance(case, bytes) else case.encode())
    done = barywave("run", folder / "é case.toml", "--set", "solver.steps=600", *flags, status=status)
    return done.stderr if status else (folder / "é case.out" / "sparameters.s1p").read_text().split("#")[-1]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return run_bytes(tmp_path_factory.mktemp("clean"), CASE)


@pytest.mark.parametrize("case", [
    CASE.encode("utf-8-sig"), CASE.encode("utf-16"), CASE.encode("utf-16-be"), CASE.encode("cp1252"), CASE.replace("\n", "\r\n"),
    CASE.replace("35 um", "35 µm").replace("50 ohm", "50 Ω"), CASE.replace("35 um", "35 \u03bcm").replace("50 ohm", "50 \u2126"),
    CASE.replace("GHz", "ghz").replace('"tem"', '"TEM"').replace('"mm"', '"MM"').replace("[[ports]]", "[[Ports]]"),
    CASE.replace("données/", "données\\\\"), CASE.replace("données/", "données\\")], ids=range(10))
def test_a_case_as_saved_equals_the_clean_one(case, clean, tmp_path):
    assert run_bytes(tmp_path, case) == clean


@pytest.mark.parametrize("geo", [GEO.encode("utf-8-sig"), GEO.encode("utf-16"), GEO.replace("\n", "\r\n").encode("cp1252")],
                         ids=range(3))
def test_a_script_as_saved_equals_the_clean_one(geo, clean, tmp_path):
    assert run_bytes(tmp_path, CASE, geo) == clean


@pytest.mark.parametrize("old, new, cause", [
    ("5.8e7", "5,8e7", "decimal"), ("4 GHz", "4,5 GHz", "decimal"), ("4 GHz", "4000 mHz", "MHz"), ('"tem"', "“tem”", "quotes"),
    ('"4 GHz"', "4 GHz", "quotes"), ("5.8e7", "[" * 100, "nested"), ('surface = "in"', 'surface = "inn"', "'in'")])
def test_what_is_ambiguous_is_refused_with_its_cause(old, new, cause, tmp_path):
    assert cause in run_bytes(tmp_path, CASE.replace(old, new), status=2)


@pytest.mark.parametrize("line", ['SystemCall "touch {}";', 'Include "more.geo";'])
def test_a_script_may_not_run_commands(line, tmp_path):
    mark = tmp_path / "mark"
    (tmp_path / "mes données").mkdir()
    (tmp_path / "mes données" / "more.geo").write_text(f'SystemCall "touch {mark}";\n')
    assert "--allow-commands" in run_bytes(tmp_path, CASE, GEO + line.format(mark) + "\n", status=2)
    assert not mark.exists()


def test_the_flag_allows_commands_and_an_options_file_is_never_read(clean, tmp_path):
    (tmp_path / "mes données").mkdir()
    (tmp_path / "mes données" / "line.geo.opt").write_text(f'SystemCall "touch {tmp_path}/opt";\n')
    assert run_bytes(tmp_path, CASE, GEO + f'SystemCall "touch {tmp_path}/mark";\n', "--allow-commands") == clean
    assert (tmp_path / "mark").exists() and not (tmp_path / "opt").exists()


N = 5
POINTS = [(i * 10 / N, j * 8 / N, k * 6 / N) for i in range(N + 1) for j in range(N + 1) for k in range(N + 1)]
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
BRICKS = [[((i + a) * (N + 1) + j + b) * (N + 1) + k + c for a, b, c in CORNERS] for i in range(N) for j in range(N)
          for k in range(N)]


def msh(points=POINTS, cells=BRICKS, number=lambda n: n + 1, group=0, kind=5):
    nodes = [f"{number(n)} {x} {y} {z}" for n, (x, y, z) in enumerate(points)]
    elements = [f"{number(n)} {kind} 2 {group} 1 " + " ".join(str(number(own)) for own in cell) for n, cell in enumerate(cells)]
    return "\n".join(["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes)), *nodes, "$EndNodes",
                      "$Elements", str(len(cells)), *elements, "$EndElements", ""])


def vtu(path, polyhedra):
    grid, points = vtk.vtkUnstructuredGrid(), vtk.vtkPoints()
    for point in POINTS:
        points.InsertNextPoint(point)
    grid.SetPoints(points)
    for cell in BRICKS:
        faces = [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)]
        ids = vtk.vtkIdList()
        for n in [6, *(n for face in faces for n in (4, *(cell[k] for k in face)))] if polyhedra else cell:
            ids.InsertNextId(n)
        grid.InsertNextCell(vtk.VTK_POLYHEDRON if polyhedra else vtk.VTK_HEXAHEDRON, ids)
    writer = vtk.vtkXMLUnstructuredGridWriter()
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    writer.Write()


def cavity(folder, name="box.msh", status=0, **keys):
    case = write_case(folder, **{"mesh": {"file": name}, "frequency": {"min": 20e9, "max": 27e9}, "resonances": {}, **keys})
    done = barywave("run", case, status=status)
    return done.stderr if status else json.loads((folder / "case.out" / "summary.json").read_text())["resonances"][0]["frequency"]


@pytest.mark.parametrize("form", ["gaps", "unused", "mirrored", "numbered", "vtu", "polyhedra"])
def test_a_mesh_as_brought_has_the_resonance_of_its_bricks(form, tmp_path):
    text = {"gaps": msh(number=lambda n: 7 * n + 100), "unused": msh(POINTS + [(50, 50, 50)]), "numbered": msh(group=4),
            "mirrored": msh(cells=[cell[4:] + cell[:4] for cell in BRICKS])}.get(form)
    if text:
        (tmp_path / "box.msh").write_text(text)
    else:
        vtu(tmp_path / "box.vtu", form == "polyhedra")
    dt = 0.5e-12
    found = cavity(tmp_path, "box.msh" if text else "box.vtu", solver={"time_step": dt},
                   materials=[{"regions": 4 if form == "numbered" else "all", "eps_r": 1}])
    k = 2 * N * np.sin(np.pi / (2 * N)) * np.hypot(1 / 10e-3, 1 / 8e-3)  # Yee's dispersion relation
    assert found == pytest.approx(np.arcsin(299792458 * k * dt / 2) / (np.pi * dt), rel=1e-4)


@pytest.mark.parametrize("text, cause", [
    (msh(cells=[cell[:4] for cell in BRICKS], kind=3), "3-D"), (msh()[:3000], "cut short"),
    (msh(cells=BRICKS + [[9999] * 8]), "box.msh"), ('SystemCall "true";\n', "not a Gmsh mesh"),
    (msh([(x, y, 0 if z < 1.5 else z) for x, y, z in POINTS]), r"cell.* at \("),
    (msh(POINTS + [(x + 10, y, z) for x, y, z in POINTS], BRICKS + [[n + len(POINTS) for n in cell] for cell in BRICKS]),
     "Fragment")],
    ids=range(6))
def test_a_bad_mesh_is_refused(text, cause, tmp_path):
    (tmp_path / "box.msh").write_text(text)
    assert re.search(cause, cavity(tmp_path, status=2))


@pytest.mark.parametrize("keys, cause", [
    ({"materials": [{"regions": "all", "eps_r": 2}, {"regions": "all", "eps_r": 3}]}, "materials.1"),
    ({"sources": [{"type": "dipole", "position": [1, 1, 1], "direction": [0, 0, 1]}],
      "probes": [{"name": "p", "type": "point", "position": [50, 1, 1]}]}, "outside"),
    ({"ports": [{"name": "p", "type": "tem", "surface": "all.xmin"}]}, "conductor"),
    ({"mesh": {"file": "box.msh", "refine": 8}}, "memory|refine"), ({"units": "nm"}, "units")])
def test_a_case_that_does_not_fit_its_mesh_is_refused(keys, cause, tmp_path):
    (tmp_path / "box.msh").write_text(msh())
    assert re.search(cause, cavity(tmp_path, status=2, **keys))


def test_the_manual_names_every_stored_array_and_flag():
    """The pages of case keys and result keys are generated, and test_schema.py checks those."""
    def words(*files):
        return set(re.findall(r"[\w-]+",
                              " ".join(re.findall(r"`[^`\n]+`", "".join((ROOT / "docs" / f).read_text() for f in files)))))

    stored = re.findall(r'"([a-z_0-9]+)"', (ROOT / "src" / "io" / "results" / "results_hdf5.cpp").read_text())
    assert len(stored) > 30 and set(stored) - words("results.md") - {"1", "m", "ohm", "deg"} == set()
    flags = set(re.findall(r'"(--[a-z-]+)', "".join(file.read_text() for file in (ROOT / "src" / "cli").iterdir())))
    assert flags - words("commands.md", "convergence.md", "grid.md", "lines.md") == set()
    assert [flag for flag in flags if flag not in (ROOT / "packaging" / "barywave.1").read_text().replace("\\-", "-")] == []


def test_completion_offers_commands_flags_and_templates():
    for typed, expected in [("cr", "crosscheck"), ("run --res", "--resume"), ("new lowp", "lowpass")]:
        script = f'. "$0"; COMP_WORDS=("$1" {typed}); COMP_CWORD={len(typed.split())}; _barywave "$1" "" "${{COMP_WORDS[-2]}}"'
        done = subprocess.run(["bash", "-c", script + "; echo ${COMPREPLY[@]}", ROOT / "packaging" / "completion.bash", PROGRAM],
                              capture_output=True, text=True, check=True)
        assert done.stdout.split() == [expected]
