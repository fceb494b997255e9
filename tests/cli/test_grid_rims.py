"""Curved and slanted rims of flat sheets on the Yee engine, and its cut-length scheme, against independent values."""
import math

import numpy as np
import pytest
from conftest import C0, MU0, barywave, shape, solve, write_case

SPACING = 2  # mm, between the ground planes of the striplines
FRINGE = SPACING * math.log(2) / math.pi  # by which a wide stripline's rim acts further out (Cohn, 1954)


def resonances(folder, exact, shapes, span=0.08, **keys):
    band = {"min": (1 - span) * exact, "max": (1 + span) * exact}
    return solve(folder, "yee", shapes=shapes, frequency=band, resonances={}, **keys).summary["resonances"]


def assert_all_near(modes, exact, tolerance):
    assert modes
    assert [mode["frequency"] for mode in modes] == pytest.approx([exact] * len(modes), rel=tolerance)


def stripline(half_width, sheet):
    box = shape("air", "box", [-half_width, -half_width, -SPACING / 2], [half_width, half_width, SPACING / 2])
    return [box, {"name": "strip", "metal": True, **sheet}]


@pytest.mark.parametrize("size, levels", [(0.5, [-0.5, 0, 0.5]), (0.6, [-0.6, -0.3, -0.12, 0, 0.12, 0.3, 0.6])])
def test_a_wave_on_a_narrow_ring_has_the_speed_of_light(tmp_path, size, levels):
    """The ring is two cells wide or less. A staircase slows the wave by several percent."""
    ring = {"type": "ring", "center": [0.13, 0.07, 0], "inner_radius": 9.5, "radius": 10.5}
    exact = C0 / (2 * math.pi * 0.01)
    modes = resonances(tmp_path, exact, stripline(14, ring), grid={"size": size, "z": levels}, mesh={"cells_in_gap": 1})
    assert_all_near(modes, exact, 0.006)


def test_a_disk_resonates_as_its_fringe_predicts(tmp_path):
    shapes = stripline(15, {"type": "disk", "center": [0.2, 0.1, 0], "radius": 10})
    exact = 1.841184 * C0 / (2e-3 * math.pi * (10 + FRINGE))
    modes = resonances(tmp_path, exact, shapes, grid={"size": 0.5}, mesh={"cells_in_circle": 96})
    assert_all_near(modes, exact, 0.005)


def slanted_trace(angle, width, length=10):
    along = np.array([math.cos(math.radians(angle)), math.sin(math.radians(angle)), 0])
    ends = [(sign * length / 2 * along).tolist() for sign in (-1, 1)]
    return {"type": "trace", "points": ends, "width": width}


@pytest.mark.parametrize("angle", [10, 30, 45])
def test_a_slanted_strip_is_a_half_wave_resonator(tmp_path, angle):
    """Each open end lengthens the strip by Altschuler and Oliner's formula."""
    width, length = 1.5, 13
    extension = FRINGE * (FRINGE + 2 * width) / (4 * FRINGE + 2 * width)
    exact = C0 / (2e-3 * (length + 2 * extension))
    modes = resonances(tmp_path, exact, stripline(8, slanted_trace(angle, width, length)), grid={"size": 0.34})
    assert_all_near(modes, exact, 0.01)


def test_a_thin_lossy_ring_has_the_q_of_its_resistance(tmp_path):
    """The film is far thinner than the skin depth and its current is nearly even, so Q = omega L / R."""
    ring = {"type": "ring", "center": [0, 0, 0], "inner_radius": 9.4, "radius": 10.6}
    sigma, thickness = 1e7, 1e-4
    film = [{"surfaces": "strip", "type": "sheet", "sigma": sigma, "thickness": thickness}]
    exact = C0 / (2 * math.pi * 0.01)
    modes = resonances(tmp_path, exact, stripline(14, ring), 0.3, grid={"size": 0.4}, mesh={"cells_in_gap": 1}, boundaries=film)
    inductance = MU0 * SPACING / (4 * (1.2 + 2 * FRINGE))
    resistance = 1 / (sigma * thickness * 1e-3 * 1.2e-3)
    assert modes[0]["q"] == pytest.approx(2 * math.pi * exact * inductance / resistance, rel=0.08)


def test_cut_rims_conserve_energy(tmp_path):
    ellipse = {"type": "ellipse", "center": [0.1, 0.2, 0], "radius_x": 4, "radius_y": 2.7}
    source = {"type": "dipole", "position": [3, 1, 0.4], "direction": [1, 1, 1]}
    result = solve(tmp_path, "yee", shapes=stripline(5, ellipse), frequency={"min": 10e9, "max": 30e9}, sources=[source],
                   grid={"size": 0.5}, solver={"steps": 100000})
    assert abs(result.summary["energy"]["drift"]) < 1e-4


def check(folder, sheet, **grid):
    case = write_case(folder, shapes=stripline(8, sheet), frequency={"max": 10e9}, resonances={}, grid={"size": 0.5, **grid})
    done = barywave("check", case, "--engine", "yee")
    return (done.stdout + done.stderr).replace(str(folder), "")


def test_only_what_the_cells_do_not_resolve_gets_a_warning(tmp_path):
    disk = {"type": "disk", "center": [0, 0, 0], "radius": 5}
    for sheet in (disk, slanted_trace(30, 1)):
        text = check(tmp_path, sheet)
        assert "staircase" not in text and "narrower" not in text
        assert float(text.split(" of its Courant step")[0].split()[-1]) >= 0.69
    assert "narrower than about one and a half cells" in check(tmp_path, slanted_trace(30, 0.4))
    assert "rim becomes a staircase" in check(tmp_path, disk, conformal="staircase")


def yu_mittra_modes(radius, height, size):
    """The frequencies of a cylindrical cavity with one half wave along its axis, by equation (9) of Yu and Mittra's
    paper: Faraday's law over the free lengths of the edges and the whole areas of the faces. Lengths are in mm."""
    lines = np.arange(-radius, radius + size / 2, size)
    n = len(lines)
    chords = np.sqrt(np.maximum(radius ** 2 - lines ** 2, 0))
    free_x = (np.minimum(lines[1:, None], chords) - np.maximum(lines[:-1, None], -chords)).clip(0) / size
    free = np.concatenate([free_x.ravel(), free_x.T.ravel(), (np.hypot(lines[:, None], lines) < radius).ravel()])
    difference = np.diff(np.eye(n), axis=0) / size
    axial = 2 / size * math.sin(math.pi * size / (2 * height)) * np.eye(n * (n - 1))
    curl = np.block([[axial, 0 * axial, -np.kron(difference, np.eye(n))],
                     [0 * axial, axial, -np.kron(np.eye(n), difference)],
                     [np.kron(np.eye(n - 1), difference), -np.kron(difference, np.eye(n - 1)), np.zeros(((n - 1) ** 2, n * n))]])
    curl = curl[:, free > 0] * np.sqrt(free[free > 0])
    wavenumbers = np.sqrt(np.linalg.eigvalsh(curl.T @ curl).clip(0))
    light_step = 0.995 * size / math.sqrt(3)  # their equation (11), times the speed of light
    return 1e3 * C0 / (math.pi * light_step) * np.arcsin(wavenumbers * light_step / 2)


def test_cut_lengths_are_yu_and_mittras_scheme(tmp_path):
    """TE111 and TM011 of the last cavity in their Table I. The scheme itself puts both about 2 % low."""
    expected = yu_mittra_modes(60, 60, 5)
    lines = list(range(-55, 60, 5))
    grid = {"conformal": "length", "x": lines, "y": lines, "z": list(range(5, 60, 5))}
    cavity = [shape("air", "cylinder", [0, 0, 0], [0, 0, 60], radius=60)]
    found = [mode["frequency"] for mode in resonances(tmp_path, 3e9, cavity, grid=grid, mesh={"cells_in_circle": 160})]
    for exact in (2.89570e9, 3.14619e9):
        assert min(found, key=lambda f: abs(f - exact)) == pytest.approx(expected[np.abs(expected - exact).argmin()], rel=5e-4)
