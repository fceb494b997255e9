"""Rough metal, against Hammerstad's and Huray's loss factors and the Kramers-Kronig relation."""
import numpy as np
import pytest
from conftest import C0, ETA, MU0, barywave, on_both_engines, shape, solve, write_case
from scipy.integrate import quad

SIGMA = 5.8e7
HURAY = {"radius": 0.5e-3, "surface_ratio": 2}
RMS = 0.8e-3
GAP, LENGTH = 0.2e-3, 20e-3
PORTS = [{"name": "in", "surface": "air.xmin", "type": "tem"}, {"name": "out", "surface": "air.xmax", "type": "tem"}]
in_both_models = pytest.mark.parametrize("roughness", [RMS, HURAY], ids=["hammerstad", "huray"])


def surface_resistance(f):
    return np.sqrt(np.pi * f * MU0 / SIGMA)


def loss_factor(roughness, f):
    depth = 1e3 / np.sqrt(np.pi * f * MU0 * SIGMA)  # in mm, like the roughness
    if isinstance(roughness, dict):
        ratio = depth / roughness["radius"]
        return 1 + 1.5 * roughness["surface_ratio"] / (1 + ratio + ratio**2 / 2)
    return 1 + 2 / np.pi * np.arctan(1.4 * (roughness / depth) ** 2)


def surface_impedance(roughness, f):
    """The reactance follows from the resistance alone, by the Kramers-Kronig relation."""
    def resistance(frequency):
        return surface_resistance(frequency) * loss_factor(roughness, frequency)

    def integrand(u):
        return (resistance(f * np.exp(u)) - resistance(f * np.exp(-u))) / np.sinh(u)

    return resistance(f) + 1j / np.pi * quad(integrand, 0, 60, limit=200)[0]


def copper(surfaces, roughness, thickness="35 um"):
    return {"surfaces": surfaces, "type": "sheet", "sigma": SIGMA, "thickness": thickness, "roughness": roughness}


def plates(sheet, *parts, **keys):
    return {"shapes": [shape("air", "box", [0, 0, 0], [LENGTH * 1e3, 0.5, GAP * 1e3]), *parts], "ports": PORTS,
            "mesh": {"size": 0.2}, "grid": {"size": 0.1}, "frequency": {"max": 2e10, "points": 11},
            "boundaries": [{"surfaces": ["air.ymin", "air.ymax"], "type": "pmc"}, sheet], **keys}


@on_both_engines
@in_both_models
def test_rough_plates_add_loss_and_the_delay_that_causality_demands(tmp_path, engine, roughness):
    walls = ["air.zmin", "air.zmax"]
    perfect = solve(tmp_path, engine, **plates({"surfaces": walls, "type": "pec"}))
    rough = solve(tmp_path, engine, **plates(copper(walls, roughness)))
    added = np.log(perfect.s[1:, 1, 0] / rough.s[1:, 1, 0])
    expected = np.array([surface_impedance(roughness, f) for f in rough.f[1:]]) * LENGTH / (ETA * GAP)
    assert added.real == pytest.approx(expected.real, rel=0.03)
    assert added.imag == pytest.approx(expected.imag, rel=0.03)
    assert np.linalg.svd(rough.s, compute_uv=False).max() < 1 + 1e-4


@on_both_engines
@in_both_models
def test_an_inner_sheet_is_rough_on_both_sides(tmp_path, engine, roughness):
    window = shape("window", "rectangle", [10, 0, 0], [10, 0.5, GAP * 1e3])
    r = solve(tmp_path, engine, **plates(copper("window", roughness), window, solver={"precision": "double", "settle": 1e-7}))
    resistance = np.array([surface_impedance(roughness, f).real for f in r.f[1:]])
    for port in (0, 1):
        absorbed = 1 - np.sum(np.abs(r.s[1:, :, port]) ** 2, axis=1)
        assert absorbed == pytest.approx(4 * resistance / ETA, rel=0.025)


@on_both_engines
def test_the_dc_resistance_is_that_of_smooth_metal(tmp_path, engine):
    sheet = copper(["air.zmin", "air.zmax"], {"radius": "0.3 um", "surface_ratio": 5}, "0.5 um")
    r = solve(tmp_path, engine, **plates(sheet, solver={"settle": 1e-6}))
    s21 = r.s[0, 1, 0].real
    assert 2 * (ETA * GAP / 0.5e-3) * (1 - s21) / s21 == pytest.approx(2 * LENGTH / (SIGMA * 0.5e-6 * 0.5e-3), rel=0.02)


@on_both_engines
def test_roughness_multiplies_the_loss_of_a_round_cavity(tmp_path, engine):
    def quality(roughness):
        r = solve(tmp_path, engine, shapes=[shape("air", "cylinder", [0, 0, 0], [0, 0, 10], radius=10)], resonances={},
                  mesh={"size": 1.5}, grid={"size": 1}, frequency={"min": 1e10, "max": 1.3e10},
                  boundaries=[copper("unlisted", roughness)])
        return r.summary["resonances"][0]["q"]

    tm010 = 2.404826 * C0 / (2 * np.pi * 0.01)
    assert quality(0) / quality(HURAY) == pytest.approx(loss_factor(HURAY, tm010), rel=0.02)


@on_both_engines
@pytest.mark.parametrize("sheet, band, warning", [
    (copper("air.zmin", 0.4), {"max": 2e10}, "exceeds the metal's thickness"),
    (copper("air.zmin", HURAY, 100), {"min": 1e-3, "max": 2e10}, "the fit of the metal's surface impedance is off"),
])
def test_a_doubtful_sheet_gives_a_warning(tmp_path, engine, sheet, band, warning):
    case = write_case(tmp_path, **plates(sheet, frequency=band, solver={"steps": 10}))
    assert warning in barywave("run", case, "--engine", engine).stderr
