"""Every shape and surface that the user describes is in the model, or the run says why not."""
import subprocess

import numpy as np
import pytest
from conftest import C0, MU0, barywave, on_both_engines, shape, solve, write_case

AIR = shape("air", "box", [-5, -4, -3], [5, 4, 3])
CAVITY = {"frequency": {"min": 1e10, "max": 2.6e10}, "resonances": {}}


def ball(**more):
    return {"name": "ball", "type": "sphere", "center": [0, 0, 0], "radius": 2, **more}


def extent_of(case):
    line = next(line for line in barywave("check", case).stdout.splitlines() if line.startswith("extent"))
    return np.array([[float(x) for x in part.split("(")[1].split(")")[0].split(",")] for part in line.split(" to ")])


@pytest.mark.parametrize("axis", [[1, 0, 0], [0, 1, 0], [1, 2, 3]])
def test_a_turned_spherical_cavity_has_its_resonance(tmp_path, axis):
    result = solve(tmp_path, shapes=[ball(radius=10, angle=90, axis=axis)], mesh={"size": 1.5},
                   frequency={"min": 1e10, "max": 1.5e10}, resonances={})
    assert result.summary["resonances"][0]["frequency"] == pytest.approx(2.74371 * C0 / (2 * np.pi * 0.01), rel=0.01)


def test_the_air_box_stands_off_from_curved_cad_solids(tmp_path):
    (tmp_path / "ring.geo").write_text('SetFactory("OpenCASCADE"); Torus(1) = {0, 0, 0, 4, 1};'
                                       'Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 6} { Volume{1}; }\n')
    subprocess.run(["gmsh", "-0", "ring.geo", "-o", "ring.step"], cwd=tmp_path, check=True, capture_output=True)
    case = write_case(tmp_path, mesh={"file": "ring.step", "size": 3, "cells_in_circle": 8}, **CAVITY,
                      boundaries=[{"surfaces": "outside", "type": "absorbing", "padding": 2}])
    reach = np.array([5, 4 * np.cos(np.pi / 6) + 1, 4 * np.sin(np.pi / 6) + 1]) + 2
    assert extent_of(case) == pytest.approx(np.array([-reach, reach]), abs=1e-3)


@pytest.mark.parametrize("hidden", [ball(metal=True), shape("ball", "box", [0, 0, 0], [1, 1, 1])], ids=["tetrahedra", "layers"])
def test_a_covered_shape_is_refused(tmp_path, hidden):
    message = barywave("check", write_case(tmp_path, shapes=[hidden, AIR], **CAVITY), status=2).stderr
    assert "shape 'ball'" in message and "wholly covered by the later shape 'air'" in message


def test_metal_outside_the_fields_warns(tmp_path):
    stray = shape("stray", "box", [6, 0, 0], [7, 1, 1], metal=True)
    case = write_case(tmp_path, shapes=[AIR, stray], **CAVITY)
    assert "shape 'stray', shapes.1: it has no effect" in barywave("check", case).stdout


def test_coarse_facets_that_lose_volume_warn(tmp_path):
    rod = shape("rod", "cylinder", [0, 0, -3], [0, 0, 3], radius=1)
    case = write_case(tmp_path, shapes=[AIR, rod], mesh={"size": 3, "cells_in_circle": 6, "cells_in_gap": 0.5}, **CAVITY)
    assert "the cells of the region 'rod' have" in barywave("check", case).stdout


@on_both_engines
@pytest.mark.parametrize("conductor, area, thickness", [
    (shape("line", "box", [0, -0.1, 0.2], [1, 0.1, 0.25], metal=True), 0.2 * 0.05, 0.05),
    (shape("line", "box", [0, -0.1, 0.2], [1, 0.1, 0.3], metal=True), 0.2 * 0.1 - 0.16 * 0.06, 0.02),
    (shape("line", "box", [0, -0.1, 0.2], [1, 0.1, 0.4], metal=True), 0.2 * 0.2, 5),
], ids=["strip", "plated", "thicker than it is"])
def test_a_lossy_solid_has_its_resistance_at_dc(tmp_path, engine, conductor, area, thickness):
    ports = [{"surface": f"air.{side}", "type": "tem", "impedance": 50} for side in ("xmin", "xmax")]
    result = solve(tmp_path, engine, shapes=[shape("air", "box", [0, -0.4, 0], [1, 0.4, 0.6]), conductor], ports=ports,
                   boundaries=[{"surfaces": "line", "type": "sheet", "sigma": 1e5, "thickness": thickness}],
                   frequency={"max": 4e10, "points": 21}, solver={"settle": 1e-5})  # S11 is only 0.0025 to 0.01.
    s11 = result.s[0, 0, 0].real
    assert 100 * s11 / (1 - s11) == pytest.approx(1e-3 / (1e5 * area * 1e-6), rel=0.02)


def lossy_line(**boundary):
    ports = [{"surface": f"air.{side}", "type": "tem", "impedance": 50} for side in ("zmin", "zmax")]
    return {"ports": ports, "boundaries": [{"surfaces": "metal", "type": "sheet", "sigma": 1e4, **boundary}],
            "frequency": {"max": 4e10, "points": 21}, "solver": {"settle": 1e-5}}


def test_a_slab_at_the_edge_of_the_model_has_only_its_own_metal(tmp_path):
    keys = lossy_line(thickness=5)
    keys["boundaries"].append({"surfaces": ["air.xmin", "air.xmax"], "type": "pmc"})
    shapes = [shape("air", "box", [0, 0, 0], [1, 0.3, 1]), shape("metal", "box", [0, -0.1, 0], [1, 0, 1], metal=True)]
    s11 = solve(tmp_path, shapes=shapes, **keys).s[0, 0, 0].real
    assert 100 * s11 / (1 - s11) == pytest.approx(1e-3 / (1e4 * 0.1e-6), rel=0.02)


def test_the_grid_warns_of_a_resistive_round_wire(tmp_path):
    shapes = [shape("air", "box", [-0.5, -0.5, 0], [0.5, 0.5, 1]),
              shape("metal", "cylinder", [0, 0, 0], [0, 0, 1], radius=0.2, metal=True)]
    case = write_case(tmp_path, shapes=shapes, **lossy_line(thickness=0.2))
    assert "too little resistance" in barywave("check", case, "--engine", "yee").stdout


def test_unlisted_outer_faces_can_be_copper(tmp_path):
    """The Q of TE101 in a rectangular cavity that is turned, so that no box could pick its walls."""
    a, b, d = 0.03, 0.01, 0.04
    result = solve(tmp_path, shapes=[shape("air", "box", [0, 0, 0], [30, 10, 40], angle=30)], resonances={},
                   frequency={"min": 5e9, "max": 7e9},
                   boundaries=[{"surfaces": "unlisted", "type": "sheet", "sigma": 5.8e7, "thickness": 1}])
    k = np.pi * np.hypot(1 / a, 1 / d)
    surface_resistance = np.sqrt(k * C0 * MU0 / (2 * 5.8e7))
    q = (k * a * d) ** 3 * b * MU0 * C0 / (2 * np.pi**2 * surface_resistance * (2 * a**3 * b + 2 * b * d**3 + a**3 * d + a * d**3))
    assert result.summary["resonances"][0]["q"] == pytest.approx(q, rel=0.03)


def slanted_coax(at):
    return {"shapes": [shape("air", "tube", [0, 0, 0], [2, 2, 1], inner_radius=1, radius=2.3)], "mesh": {"cells_in_circle": 16},
            "frequency": {"max": 1e10, "points": 3}, "solver": {"steps": 10}, "surfaces": [{"name": "end", "at": at}],
            "ports": [{"surface": "end", "type": "tem"}]}


@pytest.mark.parametrize("at", [[1.061, -1.061, 0], [2, 2, 1]], ids=["on the face", "on the axis"])
def test_a_point_picks_an_oblique_face(tmp_path, at):
    port = solve(tmp_path, **slanted_coax(at)).summary["ports"]["end"]
    assert port["refined"]["z0"] == pytest.approx(MU0 * C0 / (2 * np.pi) * np.log(2.3), rel=0.003)


def test_a_point_off_every_face_is_refused(tmp_path):
    assert "is on no flat face" in barywave("check", write_case(tmp_path, **slanted_coax([9, 9, 9])), status=2).stderr


def test_errors_give_the_line_the_name_and_all_sides(tmp_path):
    case = write_case(tmp_path, shapes=[AIR], frequency={"max": 1e10}, ports=[{"name": "in", "surface": "air.xmn", "type": "tem"}],
                      boundaries=[{"surfaces": "air.xmax", "type": "pmc"}])
    message = barywave("check", case, status=2).stderr
    assert "case.toml:5: port 'in', ports.0.surface" in message and "Did you mean 'air.xmin'?" in message
    assert "air.zmax" in message and "physical" not in message
    case = write_case(tmp_path, shapes=[AIR], frequency={"max": 1e10},
                      sources=[{"type": "dipole", "position": [0, 0, 0], "direction": [0, 0, 1]}],
                      probes=[{"name": "far", "type": "point", "position": [50, 0, 0]}])
    assert "case.toml:6: probe 'far', probes.0.position" in barywave("check", case, status=2).stderr
