"""The polarisation and sign of waveguide ports, the choice of a signal conductor, and the checks of a port's mesh."""
import numpy as np
import pytest
from conftest import C0, ETA, barywave, on_both_engines, shape, solve, write_case
from scipy.special import ellipk, jnp_zeros


def guide_ports(first="air.zmin", second="air.zmax", directions=(None, None), **more):
    return [{"name": name, "surface": surface, "type": "waveguide", **({"direction": direction} if direction else {}), **more}
            for name, surface, direction in zip(("in", "out"), (first, second), directions)]


def transmission(f, cutoff, millimetres):
    return np.exp(-2j * np.pi * np.sqrt(f**2 - cutoff**2) / C0 * millimetres * 1e-3)


@on_both_engines
@pytest.mark.parametrize("guide, cutoff", [
    (shape("air", "box", [0, 0, 0], [20, 20, 15]), C0 / 0.04),
    (shape("air", "cylinder", [0, 0, 0], [0, 0, 15], radius=11.5), jnp_zeros(1, 1)[0] * C0 / (2 * np.pi * 0.0115)),
], ids=["square", "round"])
@pytest.mark.parametrize("degrees", [60, 90, 180])
def test_transmission_follows_the_angle_between_polarisations(tmp_path, engine, guide, cutoff, degrees):
    turned = [np.cos(np.radians(20 + degrees)), np.sin(np.radians(20 + degrees)), 0]
    directions = ([np.cos(np.radians(20)), np.sin(np.radians(20)), 0], turned)
    result = solve(tmp_path, engine, shapes=[guide], frequency={"min": 9e9, "max": 9.8e9, "points": 5},
                   ports=guide_ports(directions=directions), solver={"steps": 6000} if degrees == 90 else {})
    s21 = result.s[2, 1, 0]
    if degrees == 90:
        assert abs(s21) < 0.03
        return
    # The crossed polarisation leaves through the far port's face, as it would in a longer guide.
    assert s21 == pytest.approx(np.cos(np.radians(degrees)) * transmission(result.f[2], cutoff, 15), abs=0.04)


@on_both_engines
@pytest.mark.parametrize("mode, band, cutoff", [(1, (9e9, 11e9), C0 / 0.04572), (2, (13.8e9, 14.4e9), C0 / 0.02286)])
def test_a_small_step_does_not_turn_the_phase(tmp_path, engine, mode, band, cutoff):
    shapes = [shape("a", "box", [0, 0, 0], [22.86, 10.16, 8]), shape("b", "box", [0, 0.4, 8], [22.86, 9.76, 16])]
    result = solve(tmp_path, engine, shapes=shapes, frequency={"min": band[0], "max": band[1], "points": 3},
                   ports=guide_ports("a.zmin", "b.zmax", mode=mode))
    assert result.s[1, 1, 0] == pytest.approx(transmission(result.f[1], cutoff, 16), abs=0.08)


@pytest.mark.parametrize("angle", [0, 90, 180, 270])
def test_a_bend_in_the_e_plane_is_a_line_at_any_angle(tmp_path, angle):
    bend = {"name": "air", "type": "sector", "center": [0, 0, 0], "inner_radius": 15, "radius": 20, "thickness": 22.86,
            "from_angle": angle, "to_angle": angle + 90}
    ends = [[17.5 * np.cos(np.radians(a)), 17.5 * np.sin(np.radians(a)), 11] for a in (angle, angle + 90)]
    result = solve(tmp_path, shapes=[bend], frequency={"min": 9e9, "max": 11e9, "points": 3}, ports=guide_ports("p", "q"),
                   surfaces=[{"name": name, "at": at} for name, at in zip("pq", ends)])
    assert result.s[1, 1, 0] == pytest.approx(transmission(1e10, C0 / 0.04572, 17.5 * np.pi / 2), abs=0.08)


def test_a_direction_across_the_only_mode_is_refused(tmp_path):
    case = write_case(tmp_path, shapes=[shape("air", "box", [0, 0, 0], [22.86, 10.16, 8])], frequency={"min": 9e9, "max": 11e9},
                      ports=guide_ports(directions=([1, 0, 0], None)))
    assert "mostly along y" in barywave("check", case, status=2).stderr


def striplines(*strips, **keys):
    """Strips between grounds 2 mm apart, given by their sides."""
    return {"shapes": [shape("air", "box", [0, -8, 0], [2, 8, 2]),
                       *(shape(f"strip{k}", "rectangle", [0, low, 1], [2, high, 1], metal=True)
                         for k, (low, high) in enumerate(strips))],
            "frequency": {"max": 4e9, "points": 3}, "solver": {"steps": 10},
            "ports": [{"name": "in", "surface": "air.xmin", "type": "tem"}], **keys}


@on_both_engines
def test_the_chosen_conductor_is_named(tmp_path, engine):
    summary = solve(tmp_path, engine, **striplines((-3, -1), (1, 2))).summary
    assert any("3 conductors" in text and "(0, 1.5, 1) mm" in text for text in summary["warnings"])
    keys = striplines((-3, -1), (1, 2))
    keys["ports"][0]["signal"] = [0, -2, 1]
    summary = solve(tmp_path, engine, **keys).summary
    assert not any("3 conductors" in text for text in summary["warnings"] + summary["notes"])


@on_both_engines
def test_the_refined_cross_section_is_exact_on_a_poor_mesh(tmp_path, engine):
    k = 1 / np.cosh(np.pi * 1.5 / 4)
    exact = ETA / 4 * ellipk(k * k) / ellipk(1 - k * k)
    keys = striplines((-0.75, 0.75), mesh={"cells_in_gap": 1}, solver={"steps": 10, "edge_correction": False})
    summary = solve(tmp_path, engine, **keys).summary
    port = summary["ports"]["in"]
    assert port["refined"]["z0"] == pytest.approx(exact, rel=0.002)
    assert port["mesh_error"] == pytest.approx(abs(port["z0"] / exact - 1), abs=0.002)
    assert any("too coarse at the port 'in'" in text for text in summary["warnings"])


def test_the_refined_cross_section_follows_round_walls(tmp_path):
    shapes = [shape("air", "tube", [0, 0, 0], [0, 0, 3], inner_radius=1, radius=2.3)]
    summary = solve(tmp_path, shapes=shapes, mesh={"cells_in_circle": 9}, frequency={"max": 4e9, "points": 3}, solver={"steps": 10},
                    ports=[{"name": "in", "surface": "air.zmin", "type": "tem"}]).summary
    assert summary["ports"]["in"]["refined"]["z0"] == pytest.approx(ETA / (2 * np.pi) * np.log(2.3), rel=0.002)


@pytest.mark.parametrize("mode, cutoff", [(1, C0 / 0.04572), (5, C0 / 2 * np.hypot(1 / 0.02286, 1 / 0.01016))],
                         ids=["TE10", "TM11"])
def test_the_refined_cutoff(tmp_path, mode, cutoff):
    summary = solve(tmp_path, shapes=[shape("air", "box", [0, 0, 0], [22.86, 10.16, 3])], solver={"steps": 10},
                    frequency={"min": 1.2 * cutoff, "max": 1.4 * cutoff, "points": 3}, ports=guide_ports(mode=mode)[:1]).summary
    assert summary["ports"]["in"]["refined"]["cutoff"] == pytest.approx(cutoff, rel=0.001)


@on_both_engines
@pytest.mark.parametrize("cells, warned", [(1, True), (3, False)])
def test_one_cell_across_a_gap_warns_once(tmp_path, engine, cells, warned):
    shapes = [shape("air", "box", [0, -1, 0], [1, 1, 0.9]), shape("strip", "rectangle", [0, -0.4, 0.3], [1, 0.4, 0.3], metal=True)]
    case = write_case(tmp_path, shapes=shapes, mesh={"size": 0.301 / cells, "cells_in_gap": 0.5},
                      grid={"z": list(np.linspace(0, 0.9, 3 * cells + 1))}, frequency={"max": 4e9, "points": 3},
                      solver={"steps": 10}, ports=[{"surface": "air.xmin", "type": "tem"}])
    done = barywave("run", case, "--engine", engine)
    assert (done.stdout + done.stderr).count("One cell of 0.3 mm spans the gap") == int(warned)
