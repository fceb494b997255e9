"""Parts from STEP, BREP and STL files, judged by the volumes and boxes that `check` lists."""
import math
import re
import struct
import subprocess

import numpy as np
import pytest
from conftest import barywave, write_case

UNION = "BooleanUnion{Volume{1}; Delete;}{Volume{2}; Delete;}"
CAN = "Cylinder(1) = {0, 0, 0, 0, 0, 3, 2};"


def check(folder, file, status=0, units="mm", **more):
    """What `check` prints for a case that reads the file, and meshes its solids as the air."""
    part = {"name": "part", "type": "file", "file": file, **more}
    case = write_case(folder, units=units, shapes=[part], frequency={"max": 1e9}, resonances={},
                      mesh={"cells_in_circle": 12, "cells_in_gap": 1})
    done = barywave("check", case, status=status)
    return done.stdout + done.stderr


def volumes(text):
    return [float(number) for number in re.findall(r"solid \d+.*?: (\S+) \w+\^3", text)]


def export(folder, file, script):
    options = "Mesh.Binary = 1; Mesh.StlAngularDeflection = 0.5; Mesh.StlLinearDeflection = 0.05;"
    (folder / "make.geo").write_text(f'SetFactory("OpenCASCADE"); {script} {options} Save "{file}";\n')
    subprocess.run(["gmsh", "make.geo", "-parse_and_exit"], cwd=folder, capture_output=True, check=True)
    return folder / file


def turned(profile, sides):
    """The triangles of a polygon of (radius, height), from the bottom up, turned about the z axis."""
    def at(corner, k):
        angle = 2 * math.pi * (k % sides) / sides
        return corner[0] * math.cos(angle), corner[0] * math.sin(angle), corner[1]
    return np.array([triangle for a, b in zip(profile, profile[1:]) for k in range(sides)
                     for triangle in ([at(a, k), at(a, k + 1), at(b, k + 1)], [at(a, k), at(b, k + 1), at(b, k)])])


def prism(outline, height):
    middle = np.mean(outline, axis=0)
    return np.array([triangle for a, b in zip(outline, outline[1:] + outline[:1]) for triangle in (
        [(*a, 0), (*b, 0), (*b, height)], [(*a, 0), (*b, height), (*a, height)],
        [(*middle, 0), (*b, 0), (*a, 0)], [(*middle, height), (*a, height), (*b, height)])])


CUBE = prism([(0, 0), (1, 0), (1, 1), (0, 1)], 1)


def binary(triangles):
    records = b"".join(struct.pack("<12fH", 0, 0, 0, *np.ravel(triangle), 0) for triangle in triangles)
    return b"solid, but binary".ljust(80) + struct.pack("<I", len(triangles)) + records


def text(triangles, name=""):
    facets = "".join("facet normal 0 0 0\nouter loop\n" + "".join(f"vertex {x:g} {y:g} {z:g}\n" for x, y, z in triangle)
                     + "endloop\nendfacet\n" for triangle in triangles)
    return f"solid {name}\n{facets}endsolid {name}\n"


def write_stl(folder, contents):
    (folder / "a.stl").write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return "a.stl"


def test_step_states_its_unit_and_brep_does_not(tmp_path):
    step = export(tmp_path, "a.step", CAN)
    step.write_text(step.read_text().replace(".MILLI.", ".CENTI."))
    assert "x -20 to 20, y -20 to 20, z 0 to 30 mm" in check(tmp_path, "a.step")
    export(tmp_path, "a.brep", CAN)
    assert "x -2 to 2, y -2 to 2, z 0 to 3 cm" in check(tmp_path, "a.brep", units="cm")


def test_names_in_a_step_assembly(tmp_path):
    step = export(tmp_path, "a.step", "Box(1) = {0, 0, 0, 1, 2, 3}; Box(2) = {5, 0, 0, 2, 2, 2};")
    names = iter(["plug", "pin", r"Geh\X2\00E4\X0\use"])
    step.write_text(re.sub(r"PRODUCT\(\s*'[^']*',\s*'[^']*'", lambda _: "PRODUCT('id','" + next(names) + "'", step.read_text()))
    output = check(tmp_path, "a.step", solids=["Gehäuse"])
    assert "solid 1 'pin': 6 mm^3" in output and "solid 2 'Gehäuse': 8 mm^3, x 5 to 7" in output
    assert "Did you mean 'pin'?" in check(tmp_path, "a.step", status=2, solids=["pim"])
    assert "from 1 to 2" in check(tmp_path, "a.step", status=2, solids=[3])
    assert "lie at x 0 to 7" in check(tmp_path, "a.step", status=2, solids=["plug"], crop=[[8, 0, 0], [9, 1, 1]])


def test_an_external_reference_is_refused(tmp_path):
    step = export(tmp_path, "a.step", CAN)
    start, end, rest = step.read_text().rpartition("ENDSEC")
    product = re.search(r"(#\d+) = PRODUCT_DEFINITION\(", start)[1]
    step.write_text(f"""{start}#9001 = DOCUMENT_TYPE('');
#9002 = DOCUMENT_FILE('other.step','',$,#9001,'','');
#9003 = APPLIED_DOCUMENT_REFERENCE(#9002,'',({product}));
{end}{rest}""")
    assert "refers to another file, 'other.step'" in check(tmp_path, "a.step", status=2)


def test_a_part_is_cropped_after_it_is_placed(tmp_path):
    output = check(tmp_path, write_stl(tmp_path, binary(4 * CUBE)), move=[10, 0, 0], crop=[[11, -1, 0], [20, 3, 4]])
    assert "extent: (11, 0, 0) mm to (14, 3, 4) mm" in output


@pytest.mark.parametrize("file", ["a.step", "a.brep"])
def test_surfaces_are_sewn_if_they_close(tmp_path, file):
    faces = "Box(1) = {0, 0, 0, 1, 2, 3}; Delete { Volume{1}; }"
    export(tmp_path, file, faces)
    assert volumes(check(tmp_path, file)) == [6]
    path = export(tmp_path, file, faces + "Delete { Surface{6}; }")
    assert re.search(r"open at \(.*, 3\) mm", check(tmp_path, file, status=2))
    path.write_bytes(path.read_bytes()[:1500])
    assert "damaged" in check(tmp_path, file, status=2)


@pytest.mark.parametrize("script, surfaces, volume", [
    ("Sphere(1) = {1, 2, 3, 2.5};", "1 sphere", 4 / 3 * math.pi * 2.5**3),
    ("Cone(1) = {0, 0, 0, 0, 0, 3, 1, 0};", "1 plane and 1 cone", math.pi),
    ("Torus(1) = {0, 0, 0, 5, 1, Pi / 2}; Cylinder(2) = {5, 0, 0, 0, -4, 0, 1};" + UNION,
     "2 planes, 1 cylinder and 1 torus", math.pi * (4 + 2.5 * math.pi)),
    ("Cylinder(1) = {-4, 0, 0, 8, 0, 0, 1}; Cylinder(2) = {0, 0, 0, 0, 0, 4, 1};" + UNION,
     "3 planes and 2 cylinders", 12 * math.pi - 8 / 3),
    ("Box(1) = {0, 0, 0, 3, 3, 3}; Fillet{1}{1:12}{1}", "6 planes, 12 cylinders and 8 spheres", 7 + 3 * math.pi + 4 / 3 * math.pi),
], ids=["ball", "tip", "bend", "tee", "fillets"])
def test_surfaces_are_recovered_at_an_odd_angle(tmp_path, script, surfaces, volume):
    export(tmp_path, "a.stl", script + "Rotate{{1, 2, 3}, {0, 0, 0}, 0.7}{Volume{:};}")
    output = check(tmp_path, "a.stl")
    assert f"became {surfaces}," in output
    assert volumes(output) == pytest.approx([volume], rel=1e-4)


@pytest.mark.parametrize("triangles, surfaces, volume", [
    (turned([(0, 0), (1, 0), (1, 1), (0, 1)], 6), "8 planes.", 1.5 * math.sqrt(3)),
    (prism([(0, 0), (10, 0), (10, 1), (9, 1.2), (1, 1.2), (0, 1)], 3), "8 planes.", 35.4),
    (turned([(0, 0), (0.9, 0), (1, 0.4), (1, 5), (0.9, 5.4), (0, 5.4)], 24), "2 planes, 1 cylinder and 2 cones,",
     math.pi * (4.6 + 0.8 * 2.71 / 3)),
], ids=["hexagon", "chamfers", "barrel"])
def test_flats_and_chamfers_are_not_rounded(tmp_path, triangles, surfaces, volume):
    output = check(tmp_path, write_stl(tmp_path, text(triangles)))
    assert f"became {surfaces}" in output
    assert volumes(output) == pytest.approx([volume], rel=1e-4)


def test_bodies_that_touch_and_a_cavity(tmp_path):
    inside_out = (CUBE + [6, 1, 1])[:, ::-1]
    triangles = np.concatenate([CUBE, CUBE + [1, 0, 0], CUBE + [2, 1, 0], 3 * CUBE + [5, 0, 0], inside_out])
    assert volumes(check(tmp_path, write_stl(tmp_path, binary(triangles)), solids=[4])) == [1, 1, 1, 26]
    nested = write_stl(tmp_path, binary(np.concatenate([3 * CUBE, CUBE + 1])))
    assert "not taken for a cavity" in check(tmp_path, nested, solids=[2])


def test_flaws_are_mended(tmp_path):
    triangles = CUBE.copy()
    triangles[:3] = triangles[:3, ::-1]
    triangles[5, 0, 0] += 1e-7
    a, b, c = triangles[-1]
    junction = [[a, (a + b) / 2, c], [(a + b) / 2, b, c], [a, a, b]]
    output = check(tmp_path, write_stl(tmp_path, binary([*triangles[:-1], *junction, triangles[8]])))
    assert volumes(output) == [1]
    assert "became 6 planes." in output and "turned over 3 triangles" in output and "left out 2 triangles" in output


def test_named_blocks_as_windows_writes_them(tmp_path):
    contents = "\ufeff" + (text(CUBE, "pin") + text(2 * CUBE + 3, "outer body")).upper().replace("\n", "\r\n")
    assert "solid 2 'OUTER BODY': 8 mm^3" in check(tmp_path, write_stl(tmp_path, contents), solids=["PIN"])


def test_a_free_form_body_is_remeshed(tmp_path):
    angles = np.linspace(0, math.pi, 41)[1:-1]
    ball = turned([(0, -1), *zip(np.sin(angles), -np.cos(angles)), (0, 1)], 80)
    output = check(tmp_path, write_stl(tmp_path, binary(np.concatenate([CUBE + 5, ball * [1.5, 1.2, 1]]))), solids=[1])
    assert "remeshed" in output
    assert volumes(output)[1] == pytest.approx(4 / 3 * math.pi * 1.8, rel=0.01)


@pytest.mark.parametrize("contents, words", [
    (binary(CUBE[1:]), "open at the edge from ("),
    (binary(np.where((CUBE == [0.5, 0.5, 1]).all(axis=2, keepdims=True), [0.5, 0.5, -1], CUBE)), "passes through itself at ("),
    (binary([CUBE[0], CUBE[0, ::-1]]), "no thickness"),
    (binary(CUBE)[:-20], "announces 16 triangles"),
    (binary(CUBE * [1, math.nan, 1]), "byte 100"),
    (text(CUBE).replace("vertex 1 0 0", "vertex 1 O 0", 1), "a.stl:5: it has 'O'"),
    (text(CUBE)[:-30], "the file ends"),
    (text([]), "no triangles"),
], ids=range(8))
def test_bad_stl_files_are_refused(tmp_path, contents, words):
    assert words in check(tmp_path, write_stl(tmp_path, contents), status=2)
