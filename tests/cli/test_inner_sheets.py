"""An inner sheet is a slab of metal with a current on each side, and the current crowds at its free edges."""
import numpy as np
import pytest
from conftest import ETA, MU0, on_both_engines, shape, solve

COPPER = 5.8e7
PRECISE = {"precision": "double", "settle": 1e-7}


def ports(region):
    return [{"name": name, "surface": f"{region}.{side}", "type": "tem"} for name, side in (("in", "xmin"), ("out", "xmax"))]


def metal(surfaces, thickness, sigma=COPPER):
    return {"surfaces": surfaces, "type": "sheet", "sigma": sigma, "thickness": thickness}


def slab(f, thickness, sigma=COPPER):
    """The self and the transfer impedance of a slab whose thickness is in millimetres."""
    gamma = np.sqrt(2j * np.pi * f * MU0 * sigma)
    return gamma / sigma / np.tanh(gamma * thickness * 1e-3), gamma / sigma / np.sinh(gamma * thickness * 1e-3)


def absorbed(s):
    return 1 - np.abs(s[:, 0, 0]) ** 2 - np.abs(s[:, 1, 0]) ** 2


def line_resistance(result, length):
    """In ohms per metre, of a matched line whose length is in millimetres."""
    return -np.log(1 - absorbed(result.s)) * result.summary["ports"]["in"]["z0"] / (length * 1e-3)


@on_both_engines
@pytest.mark.parametrize("thickness", [0.001, 0.018])
def test_a_sheet_across_a_line_absorbs_and_leaks_as_a_slab(tmp_path, engine, thickness):
    shapes = [shape("air", "box", [0, 0, 0], [4, 1, 0.5]), shape("wall", "rectangle", [2, 0, 0], [2, 1, 0.5])]
    r = solve(tmp_path, engine, shapes=shapes, ports=ports("air"), mesh={"size": 0.2}, grid={"size": 0.2}, solver=PRECISE,
              frequency={"min": 2e9, "max": 2e10, "points": 10},
              boundaries=[{"surfaces": ["air.ymin", "air.ymax"], "type": "pmc"}, metal("wall", thickness)])
    own, transfer = slab(r.f, thickness)
    assert absorbed(r.s) == pytest.approx(4 * own.real / ETA, rel=0.02)
    assert np.all(np.abs(np.abs(r.s[:, 1, 0]) - 2 * np.abs(transfer) / ETA) < 0.02 * 2 * np.abs(own) / ETA)


@on_both_engines
@pytest.mark.parametrize("thickness", [0.0015, 0.035])
def test_a_plane_with_fields_on_one_side_has_its_full_loss(tmp_path, engine, thickness):
    shapes = [shape("gap", "box", [0, 0, 0], [10, 1, 0.2]), shape("above", "box", [0, 0, 0.2], [10, 1, 1])]
    walls = {"surfaces": ["gap.ymin", "gap.ymax", "above.ymin", "above.ymax"], "type": "pmc"}
    r = solve(tmp_path, engine, shapes=shapes, ports=ports("gap"), frequency={"min": 2e9, "max": 1e10, "points": 5},
              solver=PRECISE, boundaries=[walls, metal("gap.zmax", thickness)])
    assert line_resistance(r, 10) == pytest.approx(slab(r.f, thickness)[0].real / 1e-3, rel=0.03)


@on_both_engines
def test_a_stripline_between_inner_planes_follows_wheelers_rule(tmp_path, engine):
    """Cohn's impedance of a thick strip, and its derivative (Pozar, Microwave Engineering, section 3.7)."""
    width, spacing, thickness, length = 0.6, 1, 0.006, 3
    shapes = [shape("air", "box", [0, 0, -0.9], [length, 2, 0.9]), shape("core", "box", [0, 0, -0.5], [length, 2, 0.5]),
              shape("strip", "rectangle", [0, 0, 0], [length, width / 2, 0])]
    line_ports = ports("core")
    for port, x in zip(line_ports, (0, length)):
        port["signal"] = [x, 0, 0]
    r = solve(tmp_path, engine, shapes=shapes, ports=line_ports, frequency={"min": 8e9, "max": 16e9, "points": 5},
              boundaries=[{"surfaces": ["air.ymin", "core.ymin"], "type": "pmc"},
                          metal(["strip", "core.zmin", "core.zmax"], thickness)])
    free = spacing - thickness
    x = spacing / free
    fringe = (2 * x * np.log(x + 1) - (x - 1) * np.log(x * x - 1)) / np.pi
    impedance = ETA / 4 / (width / free + fringe)
    slope = 1 + 2 * width / free + (spacing + thickness) / (np.pi * free) * np.log(2 * spacing / thickness - 1)
    expected = np.sqrt(np.pi * r.f * MU0 / COPPER) * 8 * (impedance / ETA) ** 2 * slope / (free * 1e-3)
    # The model is half of the line, which has twice its resistance.
    assert line_resistance(r, length) / 2 == pytest.approx(expected, rel=0.05)


@on_both_engines
def test_crowding_leaves_the_dc_resistance_of_a_strip(tmp_path, engine):
    sigma, thickness = 1e5, 0.05
    shapes = [shape("air", "box", [0, -2, -1], [4, 2, 1]), shape("strip", "rectangle", [0, -0.5, 0], [4, 0.5, 0])]
    r = solve(tmp_path, engine, shapes=shapes, ports=ports("air"), frequency={"max": 4e10, "points": 11},
              solver=PRECISE, boundaries=[metal("strip", thickness, sigma)])
    resistance = 2 * r.summary["ports"]["in"]["z0"] * (1 / r.s[0, 1, 0].real - 1)
    assert resistance == pytest.approx(4 / (sigma * thickness * 1e-3), rel=0.01)
