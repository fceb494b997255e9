"""The thickness of metal, and coatings, count in a line's impedance and delay without shortening the time step."""
import numpy as np
import pytest
from conftest import C0, ETA, barywave, on_both_engines, shape, solve, write_case
from scipy import sparse
from scipy.sparse.linalg import spsolve

LENGTH = 6
COPPER = {"type": "sheet", "sigma": 5.8e7}


def reference(side, top, dielectrics, signal, grounds=()):
    """The impedance and the effective permittivity in a box, by finite differences on one half of the cross-section.

    A rectangle is (y0, y1, z0, z1), and a dielectric is a rectangle with its permittivity.
    """
    rectangles = [signal, *grounds, *(rectangle for rectangle, _ in dielectrics), (0, side, 0, top)]
    spacing = 0.5 + 0.5 * np.tanh(np.linspace(-3.5, 3.5, 73)[:-1]) / np.tanh(3.5)

    def lines(first):
        marks = sorted({round(rectangle[first + k], 9) for rectangle in rectangles for k in (0, 1)})
        return np.append(np.concatenate([a + (b - a) * spacing for a, b in zip(marks, marks[1:])]), marks[-1])

    def within(rectangle, y, z):
        y0, y1, z0, z1 = rectangle
        return np.outer((y > y0 - 1e-9) & (y < y1 + 1e-9), (z > z0 - 1e-9) & (z < z1 + 1e-9))

    def capacitance(eps):
        padded = np.pad(eps, 1)
        across = (padded[1:-1, :-1] * np.pad(dz, (1, 0)) + padded[1:-1, 1:] * np.pad(dz, (0, 1))) / 2 / dy[:, None]
        upward = (padded[:-1, 1:-1].T * np.pad(dy, (1, 0)) + padded[1:, 1:-1].T * np.pad(dy, (0, 1))).T / 2 / dz
        gradient = sparse.vstack([sparse.kron(sparse.diags([-1, 1], [0, 1], (len(dy), len(y))), sparse.eye(len(z))),
                                  sparse.kron(sparse.eye(len(y)), sparse.diags([-1, 1], [0, 1], (len(dz), len(z))))])
        stiffness = (gradient.T @ sparse.diags(np.append(across, upward)) @ gradient).tocsr()
        v = live.ravel().astype(float)
        v[free] = spsolve(stiffness[free][:, free], -(stiffness @ v)[free])
        return 2 * v @ stiffness @ v

    y, z = lines(0), lines(2)
    dy, dz = np.diff(y), np.diff(z)
    live = within(signal, y, z)
    walls = [(0, side, 0, 0), (0, side, top, top), (side, side, 0, top), *grounds]
    free = ~np.any([live, *(within(wall, y, z) for wall in walls)], axis=0).ravel()
    eps = np.ones((len(dy), len(dz)))
    in_air = capacitance(eps)
    for rectangle, eps_r in dielectrics:
        eps[within(rectangle, y[:-1] + dy / 2, z[:-1] + dz / 2)] = eps_r
    filled = capacitance(eps)
    return ETA / np.sqrt(in_air * filled), filled / in_air


def bar(name, y0, y1, z0, z1, **more):
    return shape(name, "box" if z1 > z0 else "rectangle", [0, y0, z0], [LENGTH, y1, z1], **more)


def line(folder, shapes, engine="dsi", steps=1, **keys):
    ports = [{"name": name, "surface": "air.x" + end, "type": "tem"} for name, end in [("in", "min"), ("out", "max")]]
    solver = {"steps": steps} if steps else {}
    return solve(folder, engine, shapes=shapes, ports=ports[:1] if steps else ports, frequency={"max": 1e10}, solver=solver, **keys)


def assert_mode(run, expected):
    port = run.summary["ports"]["in"]
    assert (port["z0"], port["eps_eff"]) == pytest.approx(expected, rel=0.007)
    assert not [warning for warning in run.summary["warnings"] if "too coarse" in warning]


BOARD = [bar("air", -1.5, 1.5, 0, 1.5), bar("board", -1.5, 1.5, 0, 0.25)]
LAMINATE = {"regions": "board", "eps_r": 3.7}
SUBSTRATE = ((0, 1.5, 0, 0.25), 3.7)
THICK_SHEET = {"surfaces": "strip", "thickness": 0.04, **COPPER}


@on_both_engines
@pytest.mark.parametrize("side, bottom", [(None, 0.25), ("down", 0.21), ("both", 0.23)])
def test_the_side_places_the_thickness_of_a_microstrip(tmp_path, engine, side, bottom):
    sheet = {**THICK_SHEET, "side": side} if side else THICK_SHEET
    shapes = [*BOARD, bar("strip", -0.2, 0.2, 0.25, 0.25, metal=True)]
    run = line(tmp_path, shapes, engine, materials=[LAMINATE], boundaries=[sheet])
    assert_mode(run, reference(1.5, 1.5, [SUBSTRATE], (0, 0.2, bottom, bottom + 0.04)))


def test_a_thick_coplanar_line(tmp_path):
    metal = [bar("strip", low, high, 0.25, 0.25, metal=True) for low, high in [(-0.15, 0.15), (0.25, 1.5), (-1.5, -0.25)]]
    run = line(tmp_path, BOARD + metal, materials=[LAMINATE], boundaries=[THICK_SHEET])
    assert_mode(run, reference(1.5, 1.5, [SUBSTRATE], (0, 0.15, 0.25, 0.29), [(0.25, 1.5, 0.25, 0.29)]))


def test_a_wide_stripline_has_half_of_its_thickness_on_each_side(tmp_path):
    run = line(tmp_path, [bar("air", -1.5, 1.5, 0, 0.4), bar("strip", -0.6, 0.6, 0.2, 0.2, metal=True)], boundaries=[THICK_SHEET])
    assert_mode(run, reference(1.5, 0.4, [], (0, 0.6, 0.18, 0.22)))


MASK = [bar("mask", -1.5, 1.5, 0.25, 0.275), bar("mask", -0.225, 0.225, 0.25, 0.315)]
FOIL = bar("strip", -0.2, 0.2, 0.25, 0.29, metal=True)
COATED = (1.5, 1.5, [SUBSTRATE, ((0, 1.5, 0.25, 0.275), 3.5), ((0, 0.225, 0.25, 0.315), 3.5)], (0, 0.2, 0.25, 0.29))


@on_both_engines
def test_coated_foil_keeps_the_time_step_and_has_its_true_delay(tmp_path, engine):
    bare = line(tmp_path, [*BOARD, bar("strip", -0.2, 0.2, 0.25, 0.25, metal=True)], engine, materials=[LAMINATE])
    run = line(tmp_path, [*BOARD, *MASK, FOIL], engine, steps=None, materials=[LAMINATE, {"regions": "mask", "eps_r": 3.5}])
    impedance, eps_eff = reference(*COATED)
    assert_mode(run, (impedance, eps_eff))
    assert run.summary["time_step"] > 2 / 3 * bare.summary["time_step"]
    low = np.searchsorted(run.f, 1e9)
    assert -np.angle(run.s[low, 1, 0]) == pytest.approx(2 * np.pi * run.f[low] / C0 * LENGTH * 1e-3 * eps_eff**0.5, rel=0.02)
    assert abs(run.s[low, 0, 0]) < 0.003


def test_a_lossy_coating_has_its_share_of_the_loss(tmp_path):
    """The loss tangent of the line is that of the coating, times the derivative of ln(eps_eff) by ln(eps_r)."""
    run = line(tmp_path, [*BOARD, *MASK, FOIL], steps=None,
               materials=[LAMINATE, {"regions": "mask", "eps_r": 3.5, "loss_tangent": 0.05}])
    denser = [SUBSTRATE, *((rectangle, 3.5 * 1.01) for rectangle, _ in COATED[2][1:])]
    eps_eff = reference(*COATED)[1]
    share = (reference(1.5, 1.5, denser, COATED[3])[1] / eps_eff - 1) / 0.01
    centre = np.searchsorted(run.f, 5e9)
    nepers = -np.log(np.sum(abs(run.s[centre, :, 0]) ** 2)) / 2
    assert nepers == pytest.approx(np.pi * 5e9 / C0 * LENGTH * 1e-3 * eps_eff**0.5 * share * 0.05, rel=0.08)


def test_foil_under_the_board_with_a_via_that_ends_in_it(tmp_path):
    shapes = [bar("air", -1.5, 1.5, -1.25, 0.25), bar("board", -1.5, 1.5, 0, 0.25), bar("strip", -0.2, 0.2, -0.04, 0, metal=True),
              shape("via", "box", [2.4, -0.2, -0.04], [2.8, 0.2, 0.25], metal=True)]
    run = line(tmp_path, shapes, materials=[LAMINATE])
    assert any("no cells of their own" in note for note in run.summary["notes"])
    assert_mode(run, reference(1.5, 1.5, [SUBSTRATE], (0, 0.2, 0.25, 0.29)))


@on_both_engines
def test_a_strip_close_over_an_inner_plane_of_foil(tmp_path, engine):
    shapes = [bar("air", -1.5, 1.5, -0.5, 1.5), bar("board", -1.5, 1.5, -0.5, 0.1), bar("plane", -1.5, 1.5, -0.035, 0, metal=True),
              bar("strip", -0.09, 0.09, 0.1, 0.135, metal=True)]
    run = line(tmp_path, shapes, engine, materials=[LAMINATE])
    assert_mode(run, reference(1.5, 1.5, [((0, 1.5, 0, 0.1), 3.7)], (0, 0.09, 0.1, 0.135)))


def test_foil_is_meshed_on_request_and_between_narrow_gaps(tmp_path):
    def is_meshed(shapes, **keys):
        case = write_case(tmp_path, shapes=shapes, materials=[LAMINATE], frequency={"max": 1e10}, resonances={}, **keys)
        return "no cells of their own" not in barywave("check", case).stderr

    assert not is_meshed([*BOARD, FOIL])
    assert is_meshed([*BOARD, FOIL], mesh={"resolve_thin_layers": True})
    assert is_meshed([*BOARD, FOIL, bar("ground", 0.26, 1.5, 0.25, 0.29, metal=True)])


def test_a_sheet_that_reaches_its_ground_warns(tmp_path):
    sheet = {**THICK_SHEET, "thickness": 0.3, "side": "down"}
    run = line(tmp_path, [*BOARD, bar("strip", -0.2, 0.2, 0.25, 0.25, metal=True)], materials=[LAMINATE], boundaries=[sheet])
    assert any("reaches the metal that faces it" in warning for warning in run.summary["warnings"])
