"""Parts that fit imperfectly, space that no field reaches, and round parts on boards."""
import math
import re
import subprocess

import numpy as np
import pytest
from conftest import ETA, barywave, shape, solve, write_case
from test_layouts import kicad_board, track

COAX_OHMS = ETA / (2 * math.pi * math.sqrt(2)) * math.log(1.5 / 0.5)


def part(folder, name, script, **keys):
    """A STEP file in millimetres, with the solids of a Gmsh script."""
    (folder / f"{name}.geo").write_text('SetFactory("OpenCASCADE");\n' + script)
    subprocess.run(["gmsh", f"{name}.geo", "-0", "-o", f"{name}.step"], cwd=folder, check=True, capture_output=True)
    return {"name": name, "type": "file", "file": f"{name}.step", **keys}


def grooved_coax(folder, misfit):
    """A shield with a groove outside, in a box of air. Its pin is in two halves."""
    shield = """Cylinder(1) = {0, 0, 0, 3, 0, 0, 2}; Cylinder(2) = {0, 0, 0, 3, 0, 0, 1.5}; Torus(3) = {0, 0, 0, 2, 0.1};
        Rotate {{0, 1, 0}, {0, 0, 0}, Pi / 2} { Volume{3}; } Translate {1.5, 0, 0} { Volume{3}; }
        BooleanDifference(4) = { Volume{1}; Delete; }{ Volume{2, 3}; Delete; };"""
    halves = [part(folder, name, f"Cylinder(1) = {{{start}, 0, 0, {end - start}, 0, 0, 0.5}};", metal=True)
              for name, start, end in [("pin", 0, 1.5), ("socket", 1.5 + misfit, 3)]]
    return {"frequency": {"max": 1e10, "points": 3}, "mesh": {"cells_in_circle": 20},
            "shapes": [shape("air", "box", [0, -3, -3], [3, 3, 3]),
                       part(folder, "ptfe", f"Cylinder(1) = {{0, 0, 0, 3, 0, 0, {1.5 - misfit}}};"),
                       part(folder, "shield", shield, metal=True), *halves],
            "materials": [{"regions": "ptfe", "eps_r": 2}], "boundaries": [{"surfaces": "air.zmax", "type": "absorbing"}],
            "ports": [{"name": side, "surface": f"ptfe.{side}", "type": "tem"} for side in ("xmin", "xmax")]}


def test_small_gaps_are_closed_and_the_air_around_a_shield_is_left_out(tmp_path):
    result = solve(tmp_path, **grooved_coax(tmp_path, 0.001))
    assert result.summary["ports"]["xmin"]["z0"] == pytest.approx(COAX_OHMS, rel=0.015)
    assert np.abs(result.s[:, 1, 0]) == pytest.approx(1, abs=1e-3)
    printed = barywave("check", tmp_path / "case.toml")
    assert "region 'air'" not in printed.stdout and "shuts off" in printed.stderr
    assert len(re.findall("a gap or an overlap of (?:1 um|1e\\+03 nm).*It was closed", printed.stderr)) >= 2


def test_a_break_in_a_pin_that_no_air_fills_gives_a_warning(tmp_path):
    keys = grooved_coax(tmp_path, 0.5)
    keys["shapes"] = [part(tmp_path, "ptfe", """Cylinder(1) = {0, 0, 0, 3, 0, 0, 1.5}; Cylinder(2) = {0, 0, 0, 3, 0, 0, 0.5};
                           BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };"""),
                      *keys["shapes"][3:]]
    del keys["boundaries"]
    assert "No shape fills the space" in barywave("check", write_case(tmp_path, **keys)).stdout


def microstrip_with(*more):
    return {"frequency": {"max": 1e10, "points": 11}, "mesh": {"cells_in_circle": 20},
            "shapes": [shape("air", "box", [-12, -6, 0], [12, 6, 5]), shape("board", "box", [-12, -6, 0], [12, 6, 0.762]),
                       {"name": "strip", "type": "trace", "points": [[-12, 0, 0.762], [12, 0, 0.762]], "width": 1.7}, *more],
            "materials": [{"regions": "board", "eps_r": 3.48}],
            "ports": [{"name": side, "surface": f"air.{side}", "type": "tem"} for side in ("xmin", "xmax")]}


def test_a_ball_of_air_gets_tetrahedra_only_around_it_and_leaves_a_line_matched(tmp_path):
    plain = solve(tmp_path, **microstrip_with())
    result = solve(tmp_path, **microstrip_with({"name": "ball", "type": "sphere", "center": [0, 0.3, 2.2], "radius": 1}))
    assert np.abs(result.s[:, 0, 0]).max() < 0.01 and result.summary["warnings"] == []
    assert np.abs(result.s[:, 1, 0] - plain.s[:, 1, 0]).max() < 0.015
    printed = barywave("check", tmp_path / "case.toml").stdout
    assert re.search(r"mesh: \d+ tetrahedra, \d+ pyramids, \d+ (prisms|hexahedra)", printed)


def test_a_metal_ball_through_the_board_shorts_its_line(tmp_path):
    ball = {"name": "ball", "type": "sphere", "center": [0, 0, 0.4], "radius": 0.6, "metal": True}
    assert solve(tmp_path, **microstrip_with(ball)).s[0, 0, 0] == pytest.approx(-1, abs=1e-3)


def test_a_large_part_does_not_close_a_drawn_gap(tmp_path):
    keys = microstrip_with(part(tmp_path, "lid", "Box(1) = {-40, -40, 4, 80, 80, 3};", metal=True),
                           shape("gap", "box", [-0.02, -2, 0.5], [0.02, 2, 1], subtract_from="strip"))
    keys["mesh"]["cells_in_gap"] = 1
    notes = barywave("check", write_case(tmp_path, **keys)).stderr
    assert float(re.search(r"Gaps and overlaps of under ([\d.]+) um are closed", notes)[1]) < 40 / 4


def test_a_block_that_rests_on_a_layout_s_copper_bridges_a_gap(tmp_path):
    keys = kicad_board(tmp_path, track(100, 109, 1), track(111, 120, 2))
    keys["mesh"] = {"cells_in_gap": 1}
    keys["frequency"] = {"min": 1e9, "max": 2e10, "points": 3}
    corners = [[x, y, 0.035] for x, y in [(108.5, 54.6), (111.5, 54.6), (111.5, 55.4), (108.5, 55.4)]]
    block = {"name": "link", "type": "polygon", "points": corners, "thickness": 0.3, "etch_angle": 20, "metal": True}
    assert abs(solve(tmp_path, **keys, shapes=[block]).s[0, 1, 0]) > 0.99


def test_a_wire_that_only_rests_on_a_layout_s_copper_gives_a_warning(tmp_path):
    keys = {**kicad_board(tmp_path, track(100, 109, 1), track(111, 120, 2)), "mesh": {"cells_in_gap": 1, "cells_in_circle": 12}}
    wire = shape("link", "via", [108.5, 55, 0.33], [111.5, 55, 0.33], radius=0.3)
    assert "is not joined to it" in barywave("check", write_case(tmp_path, **keys, shapes=[wire])).stdout
