"""The default mesh of a board resolves its thin layers and narrow gaps, and only where they are."""
import math

import pytest
from conftest import ETA, barywave, shape, solve, write_case
from scipy.special import ellipk


def port_of(folder, shapes, **keys):
    """The port's 2-D mode is known before the first step."""
    ports = [{"name": "in", "surface": "air.xmin", "type": "tem"}]
    run = solve(folder, shapes=shapes, ports=ports, frequency={"max": 1e9}, solver={"steps": 1}, **keys)
    return run.summary["ports"]["in"]


def sheet(name, low, high, height, start=0, end=4):
    return shape(name, "rectangle", [start, low, height], [end, high, height], metal=True)


def elliptic_ratio(modulus):
    return ellipk(modulus**2) / ellipk(1 - modulus**2)


def test_a_narrow_strip_close_to_its_ground_in_a_large_box(tmp_path):
    width, height = 0.15, 0.1
    u = width / height
    hammerstad = ETA / (2 * math.pi) * math.log((6 + (2 * math.pi - 6) * math.exp(-(30.666 / u) ** 0.7528)) / u
                                                + math.sqrt(1 + 4 / u**2))
    shapes = [shape("air", "box", [0, -12, 0], [4, 12, 8]), sheet("strip", -width / 2, width / 2, height)]
    assert port_of(tmp_path, shapes)["z0"] == pytest.approx(hammerstad, rel=0.01)


def test_narrow_coplanar_slots_in_a_large_box(tmp_path):
    half, slot = 0.15, 0.04
    shapes = [shape("air", "box", [0, -8, -8], [1, 8, 8]), sheet("strip", -half, half, 0, end=1),
              sheet("ground", half + slot, 8, 0, end=1), sheet("ground", -8, -half - slot, 0, end=1)]
    assert port_of(tmp_path, shapes)["z0"] == pytest.approx(ETA / 4 / elliptic_ratio(half / (half + slot)), rel=0.01)


def test_a_narrow_gap_refines_only_its_own_part_of_a_long_edge(tmp_path):
    def cells(gap):
        disk = {"name": "disk", "type": "disk", "metal": True, "center": [0, 0, 1], "radius": 10}
        shapes = [shape("air", "box", [-15, -15, 0], [15, 15, 2]), disk, sheet("feed", -1, 1, 1, 10 + gap, 14)]
        printed = barywave("check", write_case(tmp_path, shapes=shapes, frequency={"max": 1e9}, resonances={})).stdout
        return int(printed.split("mesh: ")[1].split()[0])

    # Refining the whole rim for a gap a tenth as wide would take over ten times the cells.
    assert cells(0.1) < 5 * cells(1)
