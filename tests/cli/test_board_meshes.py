"""The default mesh of a board resolves its thin layers and narrow gaps, and only where they are."""
import cmath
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
    def faces_on_disk(gap):
        disk = {"name": "disk", "type": "disk", "metal": True, "center": [0, 0, 1], "radius": 10}
        shapes = [shape("air", "box", [-15, -15, 0], [15, 15, 2]), disk, sheet("feed", -1, 1, 1, 10 + gap, 14)]
        printed = barywave("check", write_case(tmp_path, shapes=shapes, frequency={"max": 1e9}, resonances={})).stdout
        return int(printed.split("surface 'disk' (")[1].split()[0])

    # Refining the whole rim for a gap a tenth as wide would take over ten times the faces.
    assert faces_on_disk(0.1) < 5 * faces_on_disk(1)


def cells_of(folder, shapes, **keys):
    printed = barywave("check", write_case(folder, shapes=shapes, resonances={}, **keys)).stdout
    return int(printed.split("mesh: ")[1].split()[0])


@pytest.mark.parametrize("axis, scale, ratio, eps_r", [(2, 1, 2.3, 1), (0, 0.01, 3.3, 2.1), (1, 30, 1.2, 9.8)])
def test_a_plain_coax_has_its_closed_form_and_does_not_reflect(tmp_path, axis, scale, ratio, eps_r):
    start = [scale, -2 * scale, 3 * scale]
    end = [value + 12 * scale * (k == axis) for k, value in enumerate(start)]
    shapes = [shape("fill", "cylinder", start, end, radius=3 * scale),
              shape("pin", "cylinder", start, end, radius=3 * scale / ratio, metal=True)]
    ports = [{"name": side, "surface": f"fill.{'xyz'[axis]}{side}", "type": "tem"} for side in ("min", "max")]
    run = solve(tmp_path, shapes=shapes, ports=ports, materials=[{"regions": "fill", "eps_r": eps_r}],
                frequency={"max": 6e9 / scale / math.sqrt(eps_r)})
    port = run.summary["ports"]["min"]
    assert port["z0"] == pytest.approx(ETA / (2 * math.pi * math.sqrt(eps_r)) * math.log(ratio), rel=0.0015)
    assert port["eps_eff"] == pytest.approx(eps_r, rel=0.0005)
    assert abs(run.s[:, 0, 0]).max() < 10 ** (-48 / 20)
    assert run.summary["warnings"] == []


def test_a_slanted_line_has_the_impedance_and_speed_of_a_straight_one(tmp_path):
    """Its edges are lined with stretched triangles. The stripline is filled with air, so a mismatch shows in S11."""
    width, height, length, offset = 0.6, 1, 16, 0.8
    corners = [[0, -width / 2], [length, offset - width / 2], [length, offset + width / 2], [0, width / 2]]
    strip = {"name": "strip", "type": "polygon", "metal": True, "points": [[x, y, height / 2] for x, y in corners]}
    cohn = ETA / 4 / elliptic_ratio(math.tanh(math.pi * width / (2 * height)))
    ports = [{"name": side, "surface": f"air.x{side}", "type": "tem", "reference": cohn} for side in ("min", "max")]
    run = solve(tmp_path, shapes=[shape("air", "box", [0, -2.5, 0], [length, 3.3, height]), strip], ports=ports,
                frequency={"max": 8e9})
    assert abs(run.s[:, 0, 0]).max() < 0.01
    phase = 2 * math.pi * 8e9 * math.hypot(length, offset) * 1e-3 / 299792458
    assert -cmath.phase(run.s[-1, 1, 0]) == pytest.approx(phase, rel=0.005)


def test_a_uniform_line_needs_no_more_cells_for_being_longer(tmp_path):
    def cells(length):
        shapes = [shape("air", "box", [0, -2, 0], [length, 2, 1]), sheet("strip", -0.1, 0.1, 0.1, end=length)]
        return cells_of(tmp_path, shapes, frequency={"max": 1e9})

    assert cells(80) <= cells(20)
