import math
import subprocess

import pytest
from conftest import C0, ETA, barywave, shape, solve, write_case


def first_mode(folder, exact, **keys):
    r = solve(folder, frequency={"min": 0.9 * exact, "max": 1.05 * exact}, resonances={}, **keys)
    return r.summary["resonances"][0]["frequency"] / exact


def test_a_sphere(tmp_path):
    ball = {"name": "air", "type": "sphere", "center": [1, 2, 3], "radius": 10}
    assert first_mode(tmp_path, 2.743707 * C0 / (2 * math.pi * 0.01), shapes=[ball]) == pytest.approx(1, abs=0.008)


@pytest.mark.parametrize("outline, root", [
    ({"type": "disk", "radius": 10}, 2.404826),
    ({"type": "ellipse", "radius_x": 10, "radius_y": 10}, 2.404826),
    ({"type": "sector", "radius": 10, "from_angle": 20, "to_angle": 110}, 5.135622),
    ({"type": "ring", "radius": 10, "inner_radius": 5, "normal": [1, 1, 1]}, 6.246062),
])
def test_thickened_sheets(tmp_path, outline, root):
    shapes = [{"name": "air", "center": [0, 0, 0], "thickness": 2, **outline}]
    assert first_mode(tmp_path, root * C0 / (2 * math.pi * 0.01), shapes=shapes, mesh={"size": 0.7}) == pytest.approx(1, abs=0.008)


def test_subtracting_repeating_and_expressions(tmp_path):
    shapes = [shape("air", "box", [0, 0, 0], ["a + 4", "a / 2", 2]),
              shape("gone", "box", [-1, -1, -1], [2, "a", 3], subtract_from="air", count=2, step=["a + 3", 0, 0])]
    exact = C0 / 2 * math.hypot(1 / 0.02, 1 / 0.01)
    assert first_mode(tmp_path, exact, shapes=shapes, parameters={"a": 20}, mesh={"size": 0.7}) == pytest.approx(1, abs=0.003)


@pytest.mark.parametrize("conductors", [
    [shape("air", "tube", [0, 0, 0], [0, 0, 10], radius=4, inner_radius=2)],
    [shape("air", "cylinder", [0, 0, 0], [0, 0, 10], radius=4), shape("pin", "via", [0, 0, 0], [0, 0, 10], radius=2)],
])
def test_a_coax(tmp_path, conductors):
    r = solve(tmp_path, shapes=conductors, frequency={"max": 5e9}, ports=[{"name": "in", "surface": "air.zmin", "type": "tem"}])
    assert r.summary["ports"]["in"]["z0"] == pytest.approx(ETA / (2 * math.pi) * math.log(2), rel=0.005)


@pytest.mark.parametrize("extension", ["step", "brep"])
def test_a_cad_file_with_a_picked_wall(tmp_path, extension):
    (tmp_path / "make.geo").write_text(f'SetFactory("OpenCASCADE"); Box(1) = {{0, 0, 0, 10, 10, 2}}; Save "box.{extension}";\n')
    subprocess.run(["gmsh", "make.geo", "-parse_and_exit"], cwd=tmp_path, capture_output=True, check=True)
    exact = C0 / 2 * math.hypot(1 / 0.02, 1 / 0.01)
    ratio = first_mode(tmp_path, exact, mesh={"file": "box." + extension, "size": 0.7},
                       surfaces=[{"name": "end", "from": [0, 0, 0], "to": [0, 10, 2]}],
                       boundaries=[{"surfaces": "end", "type": "pmc"}])
    assert ratio == pytest.approx(1, abs=0.004)


@pytest.mark.parametrize("keys, words", [
    ({"shapes": [shape("air", "box", [0, 0, 0], [1, 1, 0])]}, "rectangle"),
    ({"shapes": [shape("air", "box", [0, 0, 0], [1, 1, "hh"])], "parameters": {"h": 1}}, "hh"),
    ({"shapes": [shape("air", "box", [0, 0, 0], [1, 1, 1], subtract_from="ari")]}, "no earlier shape"),
    ({"shapes": [shape("air", "box", [0, 0, 0], [1, 1, 1])], "surfaces": [{"name": "a", "from": [5, 5, 5], "to": [6, 6, 6]}]},
     "no surface lies inside"),
])
def test_bad_shapes_are_refused(tmp_path, keys, words):
    assert words in barywave("check", write_case(tmp_path, frequency={"max": 1e9}, resonances={}, **keys), status=2).stderr
