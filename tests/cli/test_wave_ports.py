"""Wave ports follow their true modes, remove their lines with dispersion and loss, and share faces."""
import runpy
import sys

import h5py
import numpy as np
import pytest
from conftest import C0, ETA, MU0, ROOT, barywave, on_both_engines, shape, solve, write_case
from scipy.optimize import brentq
from scipy.special import ellipk


def spectra(folder, port):
    with h5py.File(folder / "case.out" / "results.h5") as file:
        return file[f"ports/{port}/gamma"][()], file[f"ports/{port}/complex_z0"][()]


def at_both_ends(kind, axis="x", region="air", **more):
    return [{"name": name, "surface": f"{region}.{axis}{end}", "type": kind, **more}
            for name, end in [("in", "min"), ("out", "max")]]


def microstrip(length, half_width, top, height, width):
    return [shape("air", "box", [0, -half_width, 0], [length, half_width, top]),
            shape("board", "box", [0, -half_width, 0], [length, half_width, height]),
            shape("strip", "rectangle", [0, -width / 2, height], [length, width / 2, height], metal=True)]


@on_both_engines
def test_a_uniform_microstrip_does_not_reflect_and_disperses_as_published(tmp_path, engine, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(ROOT / "validation" / "studies"), *sys.path])
    open_microstrip = runpy.run_path(str(ROOT / "validation" / "studies" / "microstrip.py"))["open_microstrip"]
    run = solve(tmp_path, engine, shapes=microstrip(2, 1.5, 2.5, 0.127, 0.12), ports=at_both_ends("tem"),
                materials=[{"regions": "board", "eps_r": 9.8}], frequency={"max": 4e10, "points": 21}, grid={"ratio": 1.15})
    assert np.abs(run.s[:, 0, 0]).max() < 0.01
    gamma, impedance = (values[1:] for values in spectra(tmp_path, "in"))
    exact_impedance, exact_eps = open_microstrip(0.12 / 0.127, 9.8, run.f[1:] * 0.127e-9)
    assert (gamma.imag * C0 / (2 * np.pi * run.f[1:])) ** 2 == pytest.approx(exact_eps, rel=0.01)
    assert impedance.real == pytest.approx(exact_impedance, rel=0.01)
    assert np.unwrap(np.angle(run.s[1:, 1, 0])) == pytest.approx(-2e-3 * gamma.imag, rel=0.005)


@pytest.mark.parametrize("substrate", [{"eps_r": 6, "loss_tangent": 0.03}, {"eps_r": 11.9, "sigma": 5}])
def test_shifts_that_meet_leave_nothing_of_a_lossy_line(tmp_path, substrate):
    copper = {"surfaces": ["strip", "board.zmin"], "type": "sheet", "sigma": 5.8e7, "thickness": 0.018}
    run = solve(tmp_path, shapes=microstrip(4, 1.5, 2, 0.4, 0.5), ports=at_both_ends("tem", shift=2, reference=50),
                boundaries=[copper], materials=[{"regions": "board", **substrate}],
                frequency={"max": 2e10, "points": 21})
    assert np.abs(run.s - [[0, 1], [1, 0]]).max() < 0.015


def test_a_guide_with_copper_walls_has_its_attenuation(tmp_path):
    a, b = 7.112e-3, 3.556e-3
    walls = {"surfaces": "unlisted", "type": "sheet", "sigma": 5.8e7, "thickness": 1}
    run = solve(tmp_path, shapes=[shape("air", "box", [0, 0, 0], [1e3 * a, 1e3 * b, 4])], ports=at_both_ends("waveguide", "z"),
                boundaries=[walls], frequency={"min": 26e9, "max": 40e9, "points": 8})
    ratio = (C0 / (2 * a) / run.f) ** 2
    exact = np.sqrt(np.pi * run.f * MU0 / 5.8e7) / (ETA * b * np.sqrt(1 - ratio)) * (1 + 2 * b / a * ratio)
    assert spectra(tmp_path, "in")[0].real == pytest.approx(exact, rel=0.03)


@on_both_engines
def test_a_guide_with_a_slab_on_its_floor(tmp_path, engine):
    """The lowest mode is an LSM mode, which has both axial fields. Its phase constant is a root of the transverse resonance."""
    a, b, slab, eps_r = 10e-3, 4e-3, 1.5e-3, 3
    shapes = [shape("air", "box", [0, 0, 0], [10, 4, 6]), shape("slab", "box", [0, 0, 0], [10, 1.5, 6])]
    run = solve(tmp_path, engine, shapes=shapes, ports=at_both_ends("waveguide", "z"), mesh={"size": 0.4},
                materials=[{"regions": "slab", "eps_r": eps_r}], frequency={"min": 16e9, "max": 22e9, "points": 4})

    def phase_constant(frequency):
        k = 2 * np.pi * frequency / C0

        def resonance(in_slab):
            in_air = np.sqrt((eps_r - 1) * k**2 - in_slab**2)
            return in_slab / eps_r * np.tan(in_slab * slab) - in_air * np.tanh(in_air * (b - slab))

        in_slab = brentq(resonance, 1, np.sqrt(eps_r - 1) * k - 1e-6)
        return np.sqrt(eps_r * k**2 - in_slab**2 - (np.pi / a) ** 2)

    beta = np.array([phase_constant(frequency) for frequency in run.f])
    assert spectra(tmp_path, "in")[0].imag == pytest.approx(beta, rel=0.01)
    assert run.s[:, 1, 0] == pytest.approx(np.exp(-6e-3j * beta), abs=0.03)
    assert np.abs(run.s[:, 0, 0]).max() < 0.02


def coupled_ports(offset, height, length, **more):
    return [{"name": sign + end, "surface": f"air.x{end}", "type": "tem", "signal": [x, y, height], **more}
            for end, x in [("min", 0), ("max", length)] for sign, y in [("p", -offset), ("n", offset)]]


def two_strips(width, gap, height, length):
    return [shape("strips", "rectangle", [0, low, height], [length, low + width, height], metal=True)
            for low in (gap / 2, -gap / 2 - width)]


@on_both_engines
def test_coupled_striplines_are_cohns_coupler(tmp_path, engine):
    width, gap, spacing, length = 0.5, 0.25, 1, 12
    inner, outer = np.tanh(np.pi * width / 2 / spacing), np.tanh(np.pi * (width + gap) / 2 / spacing)
    even, odd = (ETA / 4 * ellipk(1 - k**2) / ellipk(k**2) for k in (inner * outer, inner / outer))
    shapes = [shape("air", "box", [0, -3, 0], [length, 3, spacing]), *two_strips(width, gap, 0.5, length)]
    run = solve(tmp_path, engine, shapes=shapes, ports=coupled_ports(0.4, 0.5, length, impedance=(even * odd) ** 0.5),
                frequency={"max": 8e9, "points": 9}, pairs=[{"name": "near", "ports": ["pmin", "nmin"]}])
    assert run.summary["pairs"]["near"]["z_differential"] == pytest.approx(2 * odd, rel=0.01)
    coupling, angle = (even - odd) / (even + odd), 2 * np.pi * run.f / C0 * length * 1e-3
    denominator = np.sqrt(1 - coupling**2) * np.cos(angle) + 1j * np.sin(angle)
    expected = [0 * angle, 1j * coupling * np.sin(angle) / denominator, np.sqrt(1 - coupling**2) / denominator, 0 * angle]
    assert run.s[:, :, 0] == pytest.approx(np.transpose(expected), abs=0.01)


def test_shifts_remove_coupled_microstrips_and_their_far_end_crosstalk(tmp_path):
    shapes = [*microstrip(8, 2, 2, 0.4, 1)[:2], *two_strips(0.5, 0.3, 0.4, 8)]
    run = solve(tmp_path, shapes=shapes, ports=coupled_ports(0.4, 0.4, 8, impedance=50, shift=4),
                materials=[{"regions": "board", "eps_r": 4.4}], frequency={"max": 1.2e10, "points": 7})
    assert np.abs(run.s - np.roll(np.eye(4), 2, axis=0)).max() < 0.015


def test_both_polarisations_of_a_square_guide_share_a_face(tmp_path):
    ports = [{"name": f"{axis}{end}", "surface": f"air.z{end}", "type": "waveguide", "direction": direction}
             for end in ("min", "max") for axis, direction in [("x", [1, 0, 0]), ("y", [0, 1, 0])]]
    run = solve(tmp_path, shapes=[shape("air", "box", [0, 0, 0], [10, 10, 8])], ports=ports, mesh={"size": 0.8},
                frequency={"min": 17e9, "max": 20e9, "points": 4})
    delay = np.exp(-8e-3j * np.sqrt((2 * np.pi * run.f / C0) ** 2 - (np.pi / 0.01) ** 2))
    assert np.abs(run.s - delay[:, None, None] * np.roll(np.eye(4), 2, axis=0)).max() < 0.03
    assert not [warning for warning in run.summary["warnings"] if "no port describes" in warning]


@on_both_engines
def test_a_bend_that_fills_a_box_has_no_false_notch(tmp_path, engine):
    shapes = [shape("air", "box", [-4, -4, 0], [4, 4, 1]),
              {"name": "strip", "type": "trace", "points": [[-4, 0, 0.5], [0, 0, 0.5], [0, 4, 0.5]], "width": 0.8}]
    shapes.insert(1, shape("board", "box", [-4, -4, 0], [4, 4, 0.5]))
    ports = [{"name": "in", "surface": "air.xmin", "type": "tem"}, {"name": "out", "surface": "air.ymax", "type": "tem"}]
    run = solve(tmp_path, engine, shapes=shapes, ports=ports, materials=[{"regions": "board", "eps_r": 2}],
                frequency={"max": 1.2e10, "points": 601})
    assert np.abs(run.s[:, 1, 0]).min() > 0.98
    assert not [warning for warning in run.summary["warnings"] if "no port describes" in warning]


def test_a_mode_without_a_port_warns(tmp_path):
    case = write_case(tmp_path, shapes=[shape("air", "box", [0, 0, 0], [10, 4, 5])], ports=at_both_ends("waveguide", "z"),
                      mesh={"size": 0.4}, frequency={"min": 2e10, "max": 3.2e10})
    assert "GHz, the face of the port 'in' guides a mode that no port describes" in barywave("check", case).stdout


@pytest.mark.parametrize("changes, message", [({"signal": [0, -0.4, 0.5]}, "are on the same conductor"),
                                              ({"shift": 1}, "Give both the same shift"),
                                              ({"signal": [0, 0, 0]}, None)])
def test_ports_that_cannot_share_a_face_are_refused(tmp_path, changes, message):
    ports = coupled_ports(0.4, 0.5, 3)[:2]
    if message is None:
        ports.append({**ports[1], "name": "shield", **changes})
    else:
        ports[1].update(changes)
    case = write_case(tmp_path, shapes=[shape("air", "box", [0, -3, 0], [3, 3, 1]), *two_strips(0.5, 0.25, 0.5, 3)], ports=ports,
                      frequency={"max": 8e9})
    assert (message or "none is left for their ground") in barywave("check", case, status=2).stderr
