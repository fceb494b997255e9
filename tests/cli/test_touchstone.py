"""The references of the Touchstone files, as scikit-rf reads them."""
import numpy as np
import pytest
import skrf
from conftest import C0, ETA, shape, solve

Z0 = ETA * 2 / 15


def plates(folder, *port_keys):
    ports = [{"name": end, "surface": f"fill.z{end}", "type": "tem", **keys} for end, keys in zip(("min", "max"), port_keys)]
    return solve(folder, mesh={"size": 2}, frequency={"max": 2e9, "points": 11}, ports=ports,
                 shapes=[shape("fill", "box", [0, 0, 0], [15, 2, 60])],
                 boundaries=[{"surfaces": ["fill.xmin", "fill.xmax"], "type": "pmc"}])


def line_between(reference, impedance, radians):
    """S11 and S21 of a lossless line between two equal references."""
    ratio = impedance / reference
    denominator = 2 * np.cos(radians) + 1j * (ratio + 1 / ratio) * np.sin(radians)
    return np.stack([1j * (ratio - 1 / ratio) * np.sin(radians), np.full_like(denominator, 2)], axis=1) / denominator[:, None]


def read_version_1(file):
    assert not any(line.startswith("[") for line in file.read_text().splitlines())
    return skrf.Network(str(file))


@pytest.mark.parametrize("key", ["impedance", "reference"])
def test_ports_within_one_percent_share_a_reference(key, tmp_path):
    run = plates(tmp_path, {}, {key: 49.8})
    network = read_version_1(tmp_path / "case.out" / "sparameters.s2p")
    assert np.all(network.z0 == 49.8) and [port["reference"] for port in run.summary["ports"].values()] == [49.8, 49.8]
    assert np.abs(network.s - run.s).max() < 1e-8
    # At DC the line is a through connection. A reference that was only relabelled would reflect 0.004.
    assert abs(network.s[0, 0, 0]) < 2e-4
    assert np.abs(network.s[:, :, 0] - line_between(49.8, Z0, 2 * np.pi * network.f * 0.06 / C0)).max() < 2e-3
    assert any("share one reference" in note for note in run.summary["notes"])
    assert not list((tmp_path / "case.out").glob("*50ohm*"))


def test_different_references_add_a_file_at_50_ohm(tmp_path):
    run = plates(tmp_path, {"reference": 30}, {"impedance": 100})
    copy = tmp_path / "case.out" / "sparameters-50ohm.s2p"
    network = read_version_1(copy)
    assert np.all(network.z0 == 50) and any(copy.name in note for note in run.summary["notes"])
    assert np.abs(network.s[:, :, 0] - line_between(50, Z0, 2 * np.pi * network.f * 0.06 / C0)).max() < 2e-3
    plates(tmp_path, {}, {})
    assert not copy.exists()


def test_a_waveguide_adds_a_file_at_50_ohm(tmp_path):
    ports = [{"name": end, "surface": f"air.z{end}", "type": "waveguide", "direction": [0, 1, 0]} for end in ("min", "max")]
    run = solve(tmp_path, shapes=[shape("air", "box", [0, 0, 0], [22.86, 10.16, 8])], mesh={"size": 1.5}, ports=ports,
                frequency={"min": 9e9, "max": 11e9, "points": 5})
    read_version_1(tmp_path / "case.out" / "sparameters.s2p")
    network = read_version_1(tmp_path / "case.out" / "sparameters-50ohm.s2p")
    root = np.sqrt(1 - (C0 / (2 * 0.02286) / run.f) ** 2)
    assert np.abs(network.s[:, :, 0] - line_between(50, ETA / root, 2 * np.pi * run.f * root * 0.008 / C0)).max() < 0.01
