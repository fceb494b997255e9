"""Lossy parts, lumped parts and ports, mostly in a parallel-plate line, where circuit theory is exact."""
import random

import h5py
import numpy as np
import pytest
from conftest import C0, ETA, MU0, on_both_engines, shape, solve

Z0 = ETA / 4


def plates(*parts, walls=(), **keys):
    """Along x, 12 mm long, 2 mm wide and 0.5 mm high."""
    return {"shapes": [shape("air", "box", [0, 0, 0], [12, 2, 0.5]), *parts],
            "mesh": {"size": 0.4}, "grid": {"size": 0.25}, "frequency": {"max": 1e10, "points": 41},
            "boundaries": [{"surfaces": ["air.ymin", "air.ymax"], "type": "pmc"}, *walls],
            "ports": [port("in", "air.xmin"), port("out", "air.xmax")], **keys}


def port(name, surface, kind="tem", **more):
    return {"name": name, "surface": surface, "type": kind, **more}


def window(name="window", x=6):
    return shape(name, "rectangle", [x, 0, 0], [x, 2, 0.5])


def delay(f, millimetres):
    return np.exp(-2j * np.pi * f * millimetres * 1e-3 / C0)


@on_both_engines
@pytest.mark.parametrize("material, permittivity", [
    ({"debye": [{"delta_eps": 2, "time": 3e-11}]}, lambda f: 2 + 2 / (1 + 2j * np.pi * f * 3e-11)),
    ({"drude": [{"frequency": 9e9, "damping": 2e9}]}, lambda f: 2 - 9e9**2 / (f * f - 2e9j * f)),
    ({"lorentz": [{"delta_eps": 1, "frequency": 6e9, "damping": 2e9}]}, lambda f: 2 + 36e18 / (36e18 - f * f + 2e9j * f)),
    ({"loss_tangent": 0.05}, lambda f: 2 * (1 - 0.05j) * (f / 5e9) ** (-0.1 / np.pi)),
    *(({"loss_tangent": 0.05, "at": at}, lambda f, at=at: 2 * (1 - 0.05j) * (f / at) ** (-0.1 / np.pi)) for at in (1e7, 5e8, 8e10)),
])
def test_a_dispersive_slab(tmp_path, engine, material, permittivity):
    r = solve(tmp_path, engine, **plates(shape("slab", "box", [4, 0, 0], [8, 2, 0.5]),
                                         materials=[{"regions": "slab", "eps_r": 2, **material}]))
    f = r.f[1:]
    n = np.sqrt(permittivity(f))
    phase = 2 * np.pi * f * n * 4e-3 / C0
    assert np.abs(r.s[1:, 1, 0] - delay(f, 8) / (np.cos(phase) + 0.5j * (n + 1 / n) * np.sin(phase))).max() < 0.004


def test_a_measurement_far_from_the_band_gives_a_warning(tmp_path):
    r = solve(tmp_path, **plates(materials=[{"regions": "air", "eps_r": 4, "loss_tangent": 0.01, "at": 10}]))
    assert any("materials.0.at: 10 Hz is far from the band" in warning for warning in r.summary["warnings"])


@on_both_engines
@pytest.mark.parametrize("topology", ["series", "parallel"])
def test_lumped_parts(tmp_path, engine, topology):
    part = {"surface": "window", "direction": [0, 0, 1], "topology": topology, "resistance": 40, "inductance": "1 nH",
            "capacitance": "1 pF"}
    r = solve(tmp_path, engine, **plates(window(), lumped=[part]))
    s = 2j * np.pi * r.f[1:]
    y = 1 / (40 + s * 1e-9 + 1e12 / s) if topology == "series" else 1 / 40 + 1e9 / s + s * 1e-12
    assert np.abs(r.s[1:, 1, 0] - delay(r.f[1:], 12) * 2 / (2 + y * Z0)).max() < 0.005


@pytest.mark.parametrize("engine", ["dsi", "yee", "planar"])
def test_a_ladder_of_many_coupled_parts(tmp_path, engine):
    """Three loads share each window, and neighbouring windows are about one cell apart."""
    count, pitch = 16, 0.4
    windows = [window(f"w{k}", 2 + k * pitch) for k in range(count)]
    ohms = np.linspace(2000, 9000, count)
    parts = [{"surface": f"w{k}", "direction": [0, 0, 1], "topology": "parallel", "resistance": ohms[k], "inductance": 2e-8,
              "capacitance": 5e-15} for k in range(count)]
    r = solve(tmp_path, engine, **plates(*windows, lumped=parts, mesh={"size": 0.4, "cells_in_gap": 1}))
    for f, s21 in zip(r.f[1:], r.s[1:, 1, 0]):
        angle, s = 2 * np.pi * f * pitch * 1e-3 / C0, 2j * np.pi * f
        line = np.array([[np.cos(angle), 1j * np.sin(angle)], [1j * np.sin(angle), np.cos(angle)]])
        chain = np.linalg.multi_dot([np.array([[1, 0], [Z0 * (1 / R + 1 / (s * 2e-8) + s * 5e-15), 1]]) @ line for R in ohms])
        assert s21 == pytest.approx(2 / chain.sum() * delay(f, 12 - count * pitch), abs=0.005)


@on_both_engines
def test_lossy_plates_attenuate_by_their_surface_resistance(tmp_path, engine):
    sheet = {"surfaces": ["air.zmin", "air.zmax"], "type": "sheet", "sigma": 1e6, "thickness": 1}
    r = solve(tmp_path, engine, **plates(walls=[sheet]))
    alpha = np.sqrt(np.pi * r.f[8:] * MU0 / 1e6) / (ETA * 0.5e-3)
    assert -np.log(np.abs(r.s[8:, 1, 0])) == pytest.approx(alpha * 12e-3, rel=0.03)


@on_both_engines
def test_an_absorbing_wall_matches_a_plane_wave(tmp_path, engine):
    r = solve(tmp_path, engine, **plates(walls=[{"surfaces": "air.xmax", "type": "absorbing"}], ports=[port("in", "air.xmin")]))
    assert np.abs(r.s).max() < 0.003


def test_references_and_planes_move(tmp_path):
    r = solve(tmp_path, **plates(ports=[port("in", "air.xmin", shift=5, reference=50), port("out", "air.xmax", shift=7)]))
    assert np.abs(r.s[:, 0, 0] - (Z0 - 50) / (Z0 + 50)).max() < 0.002
    assert np.abs(r.s[:, 1, 0] - 2 * np.sqrt(50 * Z0) / (Z0 + 50)).max() < 0.002


def test_tdr_shows_a_step_in_impedance(tmp_path):
    solve(tmp_path, **plates(shape("slab", "box", [6, 0, 0], [12, 2, 0.5]), materials=[{"regions": "slab", "eps_r": 4}],
                             frequency={"max": 6e10}, solver={"steps": 1500}))
    with h5py.File(tmp_path / "case.out" / "results.h5") as file:
        tdr = file["ports/in/tdr"]
        time = tdr.attrs["start"] + tdr.attrs["step"] * np.arange(len(tdr))
        assert np.interp([15e-12, 70e-12], time, tdr[()]) == pytest.approx([Z0, Z0 / 2], rel=0.01)


@on_both_engines
def test_a_round_guide_carries_te11(tmp_path, engine):
    ports = [port(side, "air.z" + side, "waveguide", direction=[1, 0, 0]) for side in ("min", "max")]
    r = solve(tmp_path, engine, shapes=[shape("air", "cylinder", [0, 0, 0], [0, 0, 20], radius=10)], mesh={"size": 1.2},
              grid={"size": 1}, frequency={"min": 9.8e9, "max": 11e9, "points": 11}, ports=ports)
    cutoff = 1.841184 * C0 / (2 * np.pi * 0.01)
    assert r.summary["ports"]["min"]["cutoff"] == pytest.approx(cutoff, rel=0.004)
    assert np.abs(r.s[:, 1, 0] - delay(np.sqrt(r.f**2 - cutoff**2), 20)).max() < 0.03


def random_circuit(rng, lossy):
    x, y = rng.uniform(2, 4), rng.uniform(0.4, 1)
    parts = [shape("block", "box", [x, y, 0], [x + 3, y + 0.6, rng.choice([0.25, 0.5])]), window(x=9), window("tap", 10.5)]
    reactive = {"inductance": 10 ** rng.uniform(-10, -8.5), "capacitance": 10 ** rng.uniform(-14, -12.5)}
    return plates(*parts, materials=[{"regions": "block", "eps_r": rng.uniform(1, 9), "loss_tangent": 0.1 * lossy}],
                  lumped=[{"surface": "window", "direction": [0, 0, 1], **reactive, **({"resistance": 5} if lossy else {})}],
                  ports=[port("in", "air.xmin", impedance=rng.uniform(20, 200)), port("out", "air.xmax"),
                         port("tap", "tap", "lumped", direction=[0, 0, 1], impedance=rng.uniform(20, 200))])


@on_both_engines
@pytest.mark.parametrize("seed", range(4))
def test_random_circuits_are_reciprocal_and_unitary_or_passive(tmp_path, engine, seed):
    lossy = seed % 2
    r = solve(tmp_path, engine, **random_circuit(random.Random(seed), lossy), solver={"settle": 1e-5})
    gains = np.linalg.svd(r.s, compute_uv=False)
    asymmetry = np.abs(r.s - r.s.transpose(0, 2, 1)).max()
    assert asymmetry < 1e-4
    assert gains.max() < 1 + 1e-3
    assert gains.min() < 0.995 if lossy else gains.min() > 1 - 1e-3
    assert r.summary["s"]["reciprocity_error"] == pytest.approx(asymmetry, abs=1e-9)


@on_both_engines
@pytest.mark.parametrize("ohms, henries, farads", [(1e-3, 1e-18, 1e-3), (1e6, 1, 1e-21), (1e-3, 1, 1), (1e6, 1e-18, 1e-21)])
@pytest.mark.parametrize("topology", ["series", "parallel"])
def test_extreme_parts_never_gain_energy(tmp_path, engine, ohms, henries, farads, topology):
    part = {"surface": "window", "direction": [0, 0, 1], "topology": topology, "inductance": henries, "capacitance": farads}
    solve(tmp_path, engine, **plates(window(), lumped=[part], solver={"steps": 20000},
                                     ports=[port("in", "air.xmin", impedance=ohms)]))
    with h5py.File(tmp_path / "case.out" / "results.h5") as file:
        v, i = (file["excitations/1/signals/ports.in." + name][()] for name in "vi")
    # A passive circuit sends back no more than the incident wave of 1 V brought.
    assert np.sum((v - ohms * i) ** 2) < 1.01 * np.sum((v + ohms * i) ** 2)
