"""Differential pairs: the case key, mixed-mode S against scikit-rf and closed forms, its Touchstone file, and differential TDR."""
import re
from unittest import mock

import h5py
import numpy as np
import pytest
import skrf
from conftest import C0, ETA, barywave, on_both_engines, shape, solve, summary_of, write_case

GAP = 2  # between the plates, in mm


def plate_lines(lines, **port_keys):
    """Separate parallel-plate lines. Each is given as its width, its length, and the permittivity of its second half."""
    case = {"mesh": {"size": 2}, "frequency": {"max": 4e9, "points": 11}, "shapes": [], "ports": [], "materials": []}
    walls = []
    for k, (name, (width, length, eps_r)) in enumerate(lines.items()):
        x = 30 * k
        for end, side, start in (("1", "zmin", 0), ("2", "zmax", length / 2)):
            half = name + end
            case["shapes"].append(shape(half, "box", [x, 0, start], [x + width, GAP, start + length / 2]))
            case["ports"].append({"name": half, "surface": f"{half}.{side}", "type": "tem", "signal": [x, GAP, 2 * start],
                                  **port_keys.get(half, {})})
            walls += [f"{half}.xmin", f"{half}.xmax"]
        case["materials"].append({"regions": name + "2", "eps_r": eps_r})
    case["boundaries"] = [{"surfaces": walls, "type": "pmc"}]
    case["pairs"] = [{"name": "near", "ports": ["p1", "n1"]}, {"name": "far", "ports": ["p2", "n2"]}]
    return case


def plate_impedance(width, eps_r=1):
    return ETA * GAP / width / np.sqrt(eps_r)


def stored(folder, name):
    with h5py.File(folder / "case.out" / "results.h5") as file:
        return file[name][()]


def read_touchstone_2(file):
    """The keywords, and the matrices in the order in which they are written."""
    header, data = re.sub(r"!.*", "", file.read_text()).split("[Network Data]")
    keywords = {name: value.split() for name, value in re.findall(r"\[(.*?)\]([^[#]*)", header)}
    ports = int(keywords["Number of Ports"][0])
    assert data.strip().endswith("[End]")
    numbers = np.array(data.split()[:-1], dtype=float).reshape(int(keywords["Number of Frequencies"][0]), -1)
    return keywords, (numbers[:, 1::2] + 1j * numbers[:, 2::2]).reshape(-1, ports, ports)


def by_scikit_rf(f, s, references, order, mixed_references, pairs):
    """`order` lists the positive and negative port of each pair, and then the other ports."""
    network = skrf.Network(frequency=skrf.Frequency.from_f(f, unit="hz"), s=s[:, order][:, :, order],
                           z0=np.array(references)[order])
    with mock.patch.dict(vars(np), bool=bool):  # Debian's scikit-rf uses this alias, which its NumPy no longer has.
        network.se2gmm(pairs, z0_mm=np.tile(np.array(mixed_references, dtype=complex), (len(f), 1)))
    return network.s


def test_skew_converts_the_mode_as_its_closed_form_says(tmp_path):
    run = solve(tmp_path, **plate_lines({"p": (15, 40, 1), "n": (15, 48, 1)}))
    positive, negative = (np.exp(-2j * np.pi * run.f * metres / C0) for metres in (0.040, 0.048))
    s = stored(tmp_path, "mixed_mode_s")
    assert np.abs(s[:, 1, 0] - (positive + negative) / 2).max() < 0.01  # Sdd21
    assert np.abs(s[:, 3, 0] - (positive - negative) / 2).max() < 0.01  # Scd21
    assert np.abs(s[:, [0, 2], 0]).max() < 0.01
    z0 = plate_impedance(15)
    assert run.summary["pairs"]["near"] == pytest.approx(
        {"z_differential": 2 * z0, "z_common": z0 / 2, "reference_differential": 2 * z0, "reference_common": z0 / 2}, rel=1e-5)
    keywords, written = read_touchstone_2(tmp_path / "case.out" / "sparameters-mixed-mode.ts")
    assert keywords["Version"] == ["2.0"] and keywords["Mixed-Mode Order"] == ["D1,3", "D2,4", "C1,3", "C2,4"]
    assert np.abs(written - s).max() < 1e-8
    report = (tmp_path / "case.out" / "report.html").read_text()
    assert "Scd21" in report and "Differential TDR at" in report


@pytest.mark.parametrize("pairs, order, descriptors, references", [
    ([["p1", "n1"], ["n2", "p2"]], [0, 2, 3, 1], "D1,3 D4,2 C1,3 C4,2", [100, 150, 25, 37.5]),
    ([["n1", "p1"]], [2, 0, 1], "D3,1 C3,1 S2", [100, 25, 75])], ids=["two pairs", "a pair and a single port"])
def test_the_conversion_agrees_with_scikit_rf(pairs, order, descriptors, references, tmp_path):
    given = {"p1": 40, "p2": 75, "n1": 60, "n2": 75}
    case = plate_lines({"p": (15, 40, 2), "n": (10, 48, 1)}, **{name: {"reference": ohms} for name, ohms in given.items()})
    case["pairs"] = [{"name": f"pair{k}", "ports": ports} for k, ports in enumerate(pairs)]
    case["ports"] = case["ports"][:len(order)]
    run = solve(tmp_path, **case)
    expected = by_scikit_rf(run.f, run.s, list(given.values()), order, references, len(pairs))
    assert np.abs(stored(tmp_path, "mixed_mode_s") - expected).max() < 1e-9
    assert list(stored(tmp_path, "mixed_mode_references")) == references
    keywords, written = read_touchstone_2(tmp_path / "case.out" / "sparameters-mixed-mode.ts")
    assert keywords["Mixed-Mode Order"] == descriptors.split()
    assert keywords["Reference"] == ["50", "75", "50", "75"][:len(order)]
    assert np.abs(written - expected).max() < 1e-8
    assert sum("different reference impedances, " in note for note in run.summary["notes"]) == 1


@on_both_engines
@pytest.mark.parametrize("port_keys", [{}, {"p1": {"impedance": 30}, "n1": {"impedance": 75}}], ids=["matched", "unequal"])
def test_differential_tdr_shows_each_section(engine, port_keys, tmp_path):
    solve(tmp_path, engine, **plate_lines({"p": (15, 240, 2.25), "n": (15, 240, 2.25)}, **port_keys))
    with h5py.File(tmp_path / "case.out" / "results.h5") as file:
        tdr = file["pairs/near/tdr"]
        times = tdr.attrs["start"] + tdr.attrs["step"] * np.arange(len(tdr))
        round_trip = 2 * 0.120 / C0
        first, late = np.interp([round_trip / 2, times[-1]], times, tdr[()])
    assert first == pytest.approx(2 * plate_impedance(15), rel=2e-3)
    assert late == pytest.approx(2 * plate_impedance(15, 2.25), rel=5e-3)


def test_differential_tdr_of_coupled_strips_is_twice_the_odd_mode_impedance(tmp_path):
    """Each strip of an edge-coupled stripline is fed by a lumped port. Cohn's exact odd-mode impedance is 42.118 ohm."""
    shapes = [shape("fill", "box", [-1, -4, 0], [31, 4, 1.52])]
    for name, y in (("p", 0.5), ("n", -0.5)):
        shapes.append({"name": "strips", "type": "trace", "points": [[0, y, 0.76], [30, y, 0.76]], "width": 0.8})
        shapes.append(shape(name, "rectangle", [0, y - 0.4, 0], [0, y + 0.4, 0.76]))
    solve(tmp_path, shapes=shapes, materials=[{"regions": "fill", "eps_r": 2.94}], frequency={"max": 8e9},
          ports=[{"surface": name, "type": "lumped", "direction": [0, 0, 1]} for name in "pn"],
          pairs=[{"name": "feed", "ports": ["p", "n"]}])
    with h5py.File(tmp_path / "case.out" / "results.h5") as file:
        tdr = file["pairs/feed/tdr"]
        times = tdr.attrs["start"] + tdr.attrs["step"] * np.arange(len(tdr))
        assert np.interp(0.030 * np.sqrt(2.94) / C0, times, tdr[()]) == pytest.approx(2 * 42.118, rel=0.01)
    keywords, _ = read_touchstone_2(tmp_path / "case.out" / "sparameters-mixed-mode.ts")
    assert keywords["Two-Port Data Order"] == ["21_12"] and keywords["Mixed-Mode Order"] == ["D1,2", "C1,2"]


def test_converge_extrapolates_the_pairs(tmp_path):
    case = plate_lines({"p": (15, 40, 1), "n": (15, 48, 1)})
    case["mesh"]["size"] = 4
    barywave("converge", write_case(tmp_path, **case), "--levels", 2)
    estimate = summary_of(tmp_path / "case.out")["convergence"]["pairs"]["far"]["z_differential"]
    z0 = plate_impedance(15)
    assert estimate["value"] == pytest.approx(2 * z0, rel=1e-5)
    expected = by_scikit_rf(stored(tmp_path, "frequency"), stored(tmp_path, "s_extrapolated"), [50] * 4, [0, 2, 1, 3],
                            [100, 100, 25, 25], 2)
    _, written = read_touchstone_2(tmp_path / "case.out" / "extrapolated-mixed-mode.ts")
    assert np.abs(written - expected).max() < 1e-8
    assert np.abs(written - stored(tmp_path, "mixed_mode_s")).max() > 1e-4


@pytest.mark.parametrize("pairs, complaint", [
    ([("a", ["p1", "n11"])], "there is no port 'n11'"), ([("a", ["p1"])], "name two different ports"),
    ([("a", ["p1", "p1"])], "name two different ports"), ([("a", ["p1", "n1", "p2"])], "name two different ports"),
    ([("a", ["p1", "n1"]), ("b", ["p2", "n1"])], "'n1' is already in the pair 'a'"),
    ([("a", ["p1", "guide"])], "'guide' is a waveguide port"), ([("a.b", ["p1", "n1"])], "without '.' or '/'"),
    ([("a", ["p1", "n1"]), ("a", ["p2", "n2"])], "'a' is used twice")])
def test_a_bad_pair_is_refused(pairs, complaint, tmp_path):
    case = plate_lines({"p": (15, 40, 1), "n": (15, 40, 1)})
    case["ports"].append({"name": "guide", "surface": "p1.ymax", "type": "waveguide"})
    case["pairs"] = [{"name": name, "ports": ports} for name, ports in pairs]
    message = barywave("run", write_case(tmp_path, **case), status=2).stderr
    assert complaint in message and "case.toml" in message and "pairs" in message
