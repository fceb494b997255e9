"""Every key of a case survives being written and read again, with seeded random values."""
import random
import tomllib
from pathlib import Path

import barywave
import pytest


def random_keys(rng):
    """Between them, the cases of a few seeds use every key. No value is a default."""
    def number(low=1.1, high=9):
        return round(rng.uniform(low, high), 6)

    def point(low=1.1, high=9):
        return [number(low, high) for _ in range(3)]

    def shape(kind, **dimensions):
        return {"name": f'{kind} "é"', "type": kind, "metal": rng.random() < 0.5, **dimensions, "angle": number(), "axis": point(),
                "about": point(), "move": point(), "count": rng.randint(2, 5), "step": point(), "step_angle": number()}

    ends = {"from": point(), "to": point(10, 20)}
    flat = {"thickness": number(), "normal": [0, 0, -1]}
    round_ = {"center": point(), "radius": number(10, 20)}
    outline = [[0, 0, 1], [number(), 0, 1], [number(10, 20), number(), 1]]
    shapes = [shape("box", **ends), shape("cylinder", **ends, radius=number()), shape("via", **ends, radius=number()),
              shape("tube", **ends, radius=10, inner_radius=number()), shape("sphere", **round_),
              shape("rectangle", **{"from": [0, 0, 1], "to": [number(), number(), 1]}, thickness=number()),
              shape("disk", **round_, **flat), shape("ring", **round_, **flat, inner_radius=number()),
              shape("sector", **round_, **flat, inner_radius=number(), from_angle=number(), to_angle=number(10, 20)),
              shape("ellipse", center=point(), radius_x=number(), radius_y=number(), **flat),
              shape("polygon", points=outline, **flat), shape("trace", points=outline, width=number(), **flat)]
    shapes[-1]["subtract_from"] = [shapes[0]["name"]]
    drawn = {"shapes": shapes, "mesh": {"size": number(), "cells_in_gap": number(), "cells_in_circle": rng.randint(6, 30),
                                        "resolve_thin_layers": True}}
    scripted = {"mesh": {"file": "folder/model.geo", "refine": 2, "follow_curves": False, "optional_parameters": ["w"]},
                "parameters": {"w": number(), "W": number()}}
    graded = [{"surfaces": ["outside"], "type": "graded", "layers": 7, "sigma": number(), "thickness": number(),
               "padding": number()}]
    stretched = [{"surfaces": ["outside.xmin"], "type": "pml", "layers": [1, 2, 3, 4, 5, 6], "thickness": number(),
                  "padding": number()},
                 {"surfaces": ["a"], "type": "pml", "layers": 4}, {"surfaces": ["b"], "type": "mur", "order": 2}]
    circuit = {"impedance": number(), "reference": number()}
    return {
        "units": rng.choice(["m", "cm", "mm", "um", "nm", "in", "mil"]), **rng.choice([drawn, scripted]),
        "surfaces": [{"name": "boxed", **ends}, {"name": "pointed", "at": point()}],
        "grid": {"size": number(), "ratio": number(), "cells_per_wavelength": number(5, 9), "conformal": "length",
                 "x": sorted(point()), "y": sorted(point()),
                 "intervals": [{"axis": "z", "from": 0, "to": number(), "smallest": number(), "ratio": number(), "fine_at": "to"}]},
        "frequency": {"min": 1e9 * number(), "max": 1e10 * number(), "points": rng.randint(2, 99)},
        "excitation": {"width": 1e-11 * number(), "delay": 1e-9 * number(), "frequency": 1e9 * number()},
        "materials": [{"regions": ["a", "7"], "eps_r": point(), "mu_r": point(), "sigma": point(),
                       "loss_tangent": number(0.01, 0.2), "at": 1e9 * number()},
                      {"regions": ["b"], "debye": [{"delta_eps": number(), "time": 1e-12 * number()}],
                       "drude": [{"frequency": number(), "damping": number()}],
                       "lorentz": [{"delta_eps": number(), "frequency": number(), "damping": number()}]}],
        "boundaries": [{"surfaces": ["c", "d"], "type": "sheet", "sigma": number(), "thickness": number(), "roughness": number(),
                        "side": "down"},
                       {"surfaces": ["foil"], "type": "sheet", "sigma": number(), "thickness": number(),
                        "roughness": {"radius": number(), "surface_ratio": number()}},
                       *({"surfaces": [kind], "type": kind} for kind in ("pec", "pmc", "absorbing")),
                       *rng.choice([graded, stretched])],
        "ports": [{"name": "t", "surface": "e", "type": "tem", **circuit, "shift": number(), "signal": point()},
                  {"name": "l", "surface": "f", "type": "lumped", **circuit, "direction": point()},
                  {"name": "w", "surface": "g", "type": "waveguide", **circuit, "shift": number(), "direction": point(),
                   "mode": 3}],
        "lumped": [{"surface": "h", "direction": point(), "topology": "parallel", "resistance": number(),
                    "inductance": 1e-9 * number(), "capacitance": 1e-12 * number()},
                   {"surface": "i", "direction": point(), "file": "parts/choke.s2p"}],
        "pairs": [{"name": "d", "ports": ["l", "t"]}],
        "wires": [{**ends, "radius": number(0.01, 0.05), "gap": "feed", "gap_from": number(0.1, 0.5), "gap_to": 1}],
        "sources": [{"type": "dipole", "position": point(), "direction": point(), "moment": number()}],
        "probes": [{"name": "p", "type": "point", "position": point()}, {"name": "v", "type": "voltage", "path": outline},
                   {"name": "i", "type": "current", "path": outline},
                   {"name": "z", "type": "line", "port": "t", "distance": number()}],
        "far_field": {"frequencies": [1e10], "inset": number(), "symmetry": ["c"]},
        "resonances": {},
        "solver": {"engine": "dsi-classic", "precision": "double", "steps": rng.randint(1, 10**11), "time_step": 1e-13 * number(),
                   "settle": 1e-3 * number(), "edge_correction": False, "smoothing": 3, "segments": 1, "damping": number(),
                   "local_stepping": False, "early_stopping": False, "planar": "uniform"},
        "output": {"snapshot_interval": 1e-12 * number(), "cuts": [{"axis": "y", "at": number(), "frequencies": [1e10]}]},
        "references": [{"figures": ["ports.t.z0"], "value": number(), "tolerance": number()},
                       {"line": "coax", "dimensions": {"inner_radius": number(), "outer_radius": 10, "eps_r": number()}}]}


def random_layout_keys(rng):
    def number():
        return round(rng.uniform(1.1, 9), 6)

    def point():
        return [number(), number()]

    places = [{"layer": "top", "at": point(), "ground": "bottom"}, {"layer": "top", "at": point(), "to": point()},
              {"pad": "R1.1", "to_pad": "R1.2"}]
    drill = {"file": "a.drl", "offset": point(), "format": "2.4", "omitted_zeros": "trailing",
             "plated": False, "layers": ["a", "b"]}
    return {
        "units": "mil", "frequency": {"max": 1e9},
        "layout": {"file": "a.gds", "cell": "TOP", "region": [[0, 0], point()], "nets": ["GND"], "outline": "edge.gbr",
                   "tolerance": number(), "drills": [drill]},
        "layers": [{"name": "top", "type": "metal", "thickness": number(), "sigma": number(), "roughness": number(),
                    "file": "top.gbr", "gds": "1/0", "inside": "core", "z": number()},
                   {"name": "core", "eps_r": number(), "loss_tangent": number() / 100, "at": 1e9 * number()}],
        "ports": [{"name": "t", "type": "tem", "layer": "top", "at": point()},
                  *({"name": f"p{k}", "type": "lumped", **place} for k, place in enumerate(places))],
        "lumped": [{"resistance": number(), **place} for place in places]}


def assert_holds(written, given, key):
    if isinstance(given, dict):
        for name, value in given.items():
            assert name in written, f"{key}.{name} was lost"
            assert_holds(written[name], value, f"{key}.{name}")
    elif isinstance(given, list):
        assert len(written) == len(given), key
        for k, value in enumerate(given):
            assert_holds(written[k], value, f"{key}.{k}")
    else:
        assert written == (pytest.approx(given, rel=1e-13, abs=0) if isinstance(given, float) else given), key


@pytest.mark.parametrize("make_keys, seed", [*((random_keys, seed) for seed in range(12)), (random_layout_keys, 0)])
def test_every_key_survives(make_keys, seed):
    keys = make_keys(random.Random(seed))
    text = barywave.build(**keys).to_toml()
    assert_holds(tomllib.loads(text), keys, "case")
    assert barywave.Case(text, Path("case").absolute()).to_toml() == text
