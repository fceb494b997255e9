"""Lumped ports and parts that lie over metal, and across both slots of a coplanar line. Circuit theory is exact
for them at low frequency."""
import numpy as np
import pytest
from conftest import barywave, on_both_engines, shape, solve, write_case

COPPER = {"surfaces": "cu", "type": "sheet", "sigma": 5.8e7, "thickness": 0.018}


def flat(name, x0, y0, x1, y1, **more):
    return shape(name, "rectangle", [x0, y0, 1], [x1, y1, 1], **more)


def board(*shapes, **keys):
    return {"shapes": [shape("air", "box", [-3, -3, 0], [3, 3, 2]), *shapes], "frequency": {"max": 1e10, "points": 201}, **keys}


def lumped_port(surface, direction, **more):
    return {"name": surface, "surface": surface, "type": "lumped", "direction": direction, **more}


def resistance_at_the_port(result):
    reflection = result.s[1, 0, 0]
    return 1 / ((1 - reflection) / (1 + reflection) / 50).real


@on_both_engines
@pytest.mark.parametrize("angle, pads", [(0, "sheet"), (0, "copper"), (0, "solid"), (30, "sheet")])
def test_a_port_and_a_resistor_over_two_pads(tmp_path, engine, angle, pads):
    kind, top = ("box", 1.3) if pads == "solid" else ("rectangle", 1)
    metal = [shape("cu", kind, [x, -2, 1], [x + 1.5, 2, top], metal=True) for x in (-2, 0.5)]
    along = [np.cos(np.radians(angle)).item(), np.sin(np.radians(angle)).item(), 0]
    case = board(flat("feed", -1, -1.8, 1, -1.3), flat("r", -1.2, 0, 1.2, 0.5, angle=angle), *metal,
                 boundaries=[COPPER] if pads == "copper" else [], ports=[lumped_port("feed", [1, 0, 0])],
                 lumped=[{"surface": "r", "direction": along, "resistance": 75}])
    assert resistance_at_the_port(solve(tmp_path, engine, **case)) == pytest.approx(75, rel=0.003)


def coplanar(*shapes, **keys):
    """A strip along y between two grounds that reach the walls."""
    metal = [flat("cu", -0.5, -2, 0.5, 2, metal=True), flat("cu", -3, -3, -1, 3, metal=True), flat("cu", 1, -3, 3, 3, metal=True)]
    return board(*shapes, *metal, **keys)


@on_both_engines
@pytest.mark.parametrize("feed", [[flat("feed", -1.2, -2, 1.2, -1.5)], [flat("feed", x, -2, x + 0.5, -1.5) for x in (-1, 0.5)]])
def test_a_port_across_both_slots_drives_the_strip(tmp_path, engine, feed):
    """The second port is across one slot only, with its positive end on the strip."""
    r = solve(tmp_path, engine, **coplanar(*feed, flat("one", -1, 1.5, -0.5, 2),
                                           ports=[lumped_port("feed", [-1, 0, 0]), lumped_port("one", [1, 0, 0])]))
    assert abs(r.s[1, 1, 0] - 1) < 0.02
    assert abs(r.s[1, 0, 0]) < 0.02
    assert any("crosses two slots" in note for note in r.summary["notes"])


def test_a_part_across_both_slots_has_its_value_in_total(tmp_path):
    case = coplanar(flat("feed", -1, -2, 1, -1.5), flat("r", -1, 1.5, 1, 2), ports=[lumped_port("feed", [1, 0, 0])],
                    lumped=[{"surface": "r", "direction": [1, 0, 0], "resistance": 20}])
    assert resistance_at_the_port(solve(tmp_path, **case)) == pytest.approx(20, rel=0.003)


@pytest.mark.parametrize("shapes, direction, message", [
    ([flat("feed", -0.4, 0, 0.4, 1)], [1, 0, 0], "all of 'feed' lies on metal"),
    ([flat("feed", -1.2, 0, 0, 1)], [0, 1, 0], "does not run from one conductor to another"),
    ([flat("feed", -1, -2.5, 1, -1.5)], [1, 0, 0], "touches a third conductor"),
    ([flat("feed", -1, 0, 1, 1), flat("cu", 0.7, -2, 0.8, 2, metal=True)], [1, 0, 0], "crosses 3 gaps"),
])
def test_a_port_that_cannot_work(tmp_path, shapes, direction, message):
    error = barywave("check", write_case(tmp_path, **coplanar(*shapes, ports=[lumped_port("feed", direction)])), status=2).stderr
    assert "ports.0" in error and message in error


def test_a_port_that_stops_short_of_the_second_ground_gives_a_warning(tmp_path):
    case = write_case(tmp_path, **coplanar(flat("feed", -1, 0, 0.7, 1), ports=[lumped_port("feed", [1, 0, 0])]))
    assert "carries no current" in barywave("check", case).stdout
