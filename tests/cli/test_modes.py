"""`barywave modes` against closed forms and a filament model, and `barywave line` against `modes`."""
import csv
import re
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import C0, ETA, MU0, ROOT, barywave, shape, summary_of, write_case
from scipy.optimize import brentq
from scipy.special import ellipk, ive, jnp_zeros, kve

SIGMA = 5.8e7


def modes(folder, **keys):
    keys = {"frequency": {"max": 1e10, "points": 11}, **keys}
    barywave("modes", write_case(folder, **keys), "--threads", 1)
    out = folder / "case.modes.out"
    columns = {}
    if (out / "modes.csv").exists():
        with open(out / "modes.csv", newline="") as file:
            columns = {heading: np.array(values, float) for heading, *values in zip(*csv.reader(file))}
    summary = summary_of(out)
    return SimpleNamespace(summary=summary, ports=summary["ports"], columns=columns, f=columns.get("frequency (Hz)"))


def line(kind, **options):
    """The numbers that `barywave line` prints, by their labels."""
    flags = [word for name, value in options.items() for word in ("--" + name.replace("_", "-"), value)]
    printed = barywave("line", kind, *flags).stdout
    return {label: float(value) for label, value in re.findall(r"^ *(\S.*?)  +([\d.e+-]+)", printed, re.M)}


def copper(surfaces, thickness, **more):
    return {"surfaces": surfaces, "type": "sheet", "sigma": SIGMA, "thickness": thickness, **more}


def strips(width, z, centres, region):
    """Strips along x, each with a port on the same face."""
    shapes, ports = [], []
    for k, y in enumerate(centres):
        shapes.append(shape(f"s{k}", "rectangle", [0, y - width / 2, z], [1, y + width / 2, z], metal=True))
        ports.append({"name": f"p{k}", "surface": f"{region}.xmin", "type": "tem", "signal": [0, y, z]})
    return shapes, ports


def striplines(width, height, centres, eps_r=1, thickness=0, loss_tangent=0):
    shapes, ports = strips(width, height / 2, centres, "fill")
    case = {"shapes": [shape("fill", "box", [0, -6 * height, 0], [1, 6 * height, height]), *shapes], "ports": ports,
            "materials": [{"regions": "fill", "eps_r": eps_r, "loss_tangent": loss_tangent}]}
    if thickness:
        case["boundaries"] = [copper([strip["name"] for strip in shapes] + ["fill.zmin", "fill.zmax"], thickness)]
    return case


def microstrips(width, height, centres, eps_r=1, thickness=0, loss_tangent=0):
    shapes, ports = strips(width, height, centres, "air")
    far = 150 * height
    boxes = [shape("air", "box", [0, -far, 0], [1, far, far]), shape("board", "box", [0, -far, 0], [1, far, height])]
    case = {"shapes": boxes + shapes, "ports": ports, "mesh": {"size": far / 5},
            "materials": [{"regions": "board", "eps_r": eps_r, "loss_tangent": loss_tangent}]}
    if thickness:
        case["boundaries"] = [copper([strip["name"] for strip in shapes] + ["air.zmin"], thickness, side="up")]
    return case


def coax(inner, outer, offset=0):
    return {"shapes": [shape("fill", "cylinder", [0, 0, 0], [0, 0, 1], radius=outer),
                       shape("pin", "cylinder", [offset, 0, 0], [offset, 0, 1], radius=inner, metal=True)],
            "ports": [{"name": "in", "surface": "fill.zmin", "type": "tem"}]}


def cohn(width, gap, height, eps_r):
    """The exact even and odd impedances of thin coupled striplines."""
    near, far = np.tanh(np.pi * width / (2 * height)), np.tanh(np.pi * (width + gap) / (2 * height))
    return [ETA / (4 * np.sqrt(eps_r)) * ellipk(1 - k**2) / ellipk(k**2) for k in (near * far, near / far)]


@pytest.mark.parametrize("offset", [0, 0.7])
def test_a_coax_is_within_its_error_estimate(tmp_path, offset):
    port = modes(tmp_path, **coax(0.5, 1.5, offset)).ports["in"]
    exact = ETA / (2 * np.pi) * np.arccosh((0.5**2 + 1.5**2 - offset**2) / (2 * 0.5 * 1.5))
    assert abs(port["z0"] / exact - 1) < port["estimated_error"] < 1e-4


def test_a_beveled_stripline_has_its_finite_element_impedance(tmp_path):
    barywave("modes", ROOT / "validation" / "stripline" / "beveled.toml", "--out", tmp_path)
    assert summary_of(tmp_path)["ports"]["in"]["z0"] == pytest.approx(47.793, rel=1e-4)
    assert "|H| for 1 A" in (tmp_path / "report.html").read_text()


def test_coupled_striplines_have_cohns_impedances(tmp_path):
    own, mutual = modes(tmp_path, **striplines(0.8, 1.52, [-0.5, 0.5], 2.94)).ports["p0"]["matrices"]["z0"]
    exact = cohn(0.8, 0.2, 1.52, 2.94)
    assert [own + mutual, own - mutual] == pytest.approx(exact, rel=1e-4)
    formula = line("coupled-stripline", width=0.8, gap=0.2, height=1.52, eps_r=2.94)
    assert [formula["even impedance"], formula["odd impedance"]] == pytest.approx(exact, rel=1e-5)


def test_a_pair_has_differential_and_common_impedances(tmp_path):
    case = striplines(0.8, 1.52, [-0.5, 0.5], 2.94)
    pair = modes(tmp_path, pairs=[{"name": "near", "ports": ["p0", "p1"]}], **case).summary["pairs"]["near"]
    even, odd = cohn(0.8, 0.2, 1.52, 2.94)
    assert [pair["z_differential"], pair["z_common"]] == pytest.approx([2 * odd, even / 2], rel=1e-4)
    assert pair["eps_eff_common"] == pytest.approx(2.94, rel=1e-4)


@pytest.mark.parametrize("band", [(1e2, 1e4), (1e8, 1e10)], ids=["dc", "skin effect"])
def test_a_lossy_coax_follows_the_bessel_functions(tmp_path, band):
    inner, outer, wall = 0.5e-3, 1.5e-3, 0.05e-3
    case = coax(0.5, 1.5)
    case["shapes"].append(shape("shield", "tube", [0, 0, 0], [0, 0, 1], inner_radius=1.5, radius=1.55, metal=True))
    result = modes(tmp_path, **case, frequency={"min": band[0], "max": band[1], "points": 11},
                   boundaries=[copper("pin", 0.5), copper("shield", 0.05)])
    k = np.sqrt(2j * np.pi * result.f * MU0 * SIGMA)
    pin = ive(0, k * inner) / ive(1, k * inner) / inner
    a, b = k * outer, k * (outer + wall)
    decay = np.exp(a + a.real - b - b.real)
    shield = (kve(0, a) * ive(1, b) + decay * ive(0, a) * kve(1, b)) / outer
    shield /= (kve(1, a) * ive(1, b) - decay * ive(1, a) * kve(1, b))
    expected = k / (2 * np.pi * SIGMA) * (pin + shield)
    assert result.columns["R in (ohm/m)"] == pytest.approx(expected.real, rel=0.03)


def filament_resistance(width, thickness, height, frequencies):
    """Of a strip over a perfect plane, from the partial inductances of graded filaments and their images."""
    y = width / 2 * np.sin(np.pi / 2 * np.sin(np.linspace(0, np.pi / 2, 41)))
    z = height + thickness / 2 * (1 - np.cos(np.linspace(0, np.pi, 25)))

    def log_integrals(ys, zs):
        u = (y[:, None] - ys)[:, None, :, None].astype(np.longdouble)
        v = (z[:, None] - zs)[None, :, None, :].astype(np.longdouble)
        u, v = np.abs(u) + 1e-30, np.abs(v) + 1e-30
        primitive = ((6 * u**2 * v**2 - u**4 - v**4) * np.log(u**2 + v**2) / 48 - 25 / 48 * u**2 * v**2
                     + (u**3 * v * np.arctan(v / u) + u * v**3 * np.arctan(u / v)) / 6)
        for axis in range(4):
            primitive = np.diff(primitive, axis=axis)
        return primitive.reshape(area.size, area.size).astype(float)

    area = np.outer(np.diff(y), np.diff(z)).ravel()
    # Mirroring reverses the order of the limits of integration.
    logs = log_integrals(y, z) - log_integrals(-y, z) + log_integrals(y, -z) - log_integrals(-y, -z)
    inductance = -MU0 / (2 * np.pi) * logs / np.outer(area, area)
    currents = [np.linalg.solve(np.diag(1 / (SIGMA * area)) + 2j * np.pi * f * inductance, np.ones(area.size)) for f in frequencies]
    return np.array([1 / (2 * current.sum()) for current in currents]).real


def test_a_strips_resistance_follows_a_filament_model(tmp_path):
    case = {**microstrips(0.3, 0.2, [0]), "boundaries": [copper("s0", 0.035, side="up")]}
    result = modes(tmp_path, **case, frequency={"min": 1e3, "max": 1e10, "points": 201})
    rows = [0, 1, 2, 20, 200]
    ratios = result.columns["R p0 (ohm/m)"][rows] / filament_resistance(0.3e-3, 35e-6, 0.2e-3, result.f[rows])
    assert ratios[[0, 2, 3, 4]] == pytest.approx(1, abs=0.03)
    assert ratios[1] == pytest.approx(1, abs=0.1)  # The strip is under five skin depths thick.


def test_a_conducting_layer_relaxes_as_in_series_with_an_insulator(tmp_path):
    result = modes(tmp_path, shapes=[shape("oxide", "box", [0, 0, 0], [1, 2, 1]), shape("silicon", "box", [0, 0, 0], [1, 2, 0.8])],
                   materials=[{"regions": "oxide", "eps_r": 4}, {"regions": "silicon", "eps_r": 11.9, "sigma": 2}],
                   boundaries=[{"surfaces": ["oxide.ymin", "oxide.ymax"], "type": "pmc"}],
                   ports=[{"name": "in", "surface": "oxide.xmin", "type": "tem"}])
    vacuum = 2j * np.pi * result.f / (ETA * C0)
    expected = 2 / (0.2 / (4 * vacuum) + 0.8 / (11.9 * vacuum + 2))
    assert result.columns["G in (S/m)"] == pytest.approx(expected.real, rel=1e-4)
    assert result.columns["C in (F/m)"] == pytest.approx(expected.imag / (2 * np.pi * result.f), rel=1e-4)


def guide_ports(*numbers):
    return [{"name": f"m{number}", "surface": "air.zmin", "type": "waveguide", "mode": number} for number in numbers]


def test_waveguides_give_their_cutoffs(tmp_path):
    a, b = 22.86, 10.16
    air = shape("air", "box", [0, 0, 0], [a, b, 5])
    band = {"min": 8e9, "max": 12e9}
    ports = modes(tmp_path, shapes=[air], ports=guide_ports(1, 2, 5), frequency=band).ports
    exact = 500 * C0 * np.array([1 / a, 2 / a, np.hypot(1 / a, 1 / b)])
    assert [port["cutoff"] for port in ports.values()] == pytest.approx(exact, rel=1e-4)
    assert ports["m1"]["z0"] == pytest.approx(ETA / np.sqrt(1 - (exact[0] / 1e10)**2), rel=1e-4)

    round_guide = shape("air", "cylinder", [0, 0, 0], [0, 0, 5], radius=10)
    ports = modes(tmp_path, shapes=[round_guide], ports=guide_ports(1), frequency=band).ports
    assert ports["m1"]["cutoff"] == pytest.approx(C0 * jnp_zeros(1, 1)[0] / (2 * np.pi * 0.01), rel=1e-4)

    ports = modes(tmp_path, shapes=[air, shape("slab", "box", [0, 0, 0], [a / 2, b, 5])], ports=guide_ports(1), frequency=band,
                  materials=[{"regions": "slab", "eps_r": 2.25}]).ports
    phase = brentq(lambda x: 1.5 / np.tan(1.5 * x) + 1 / np.tan(x), 1, 1.6)  # across the empty half, by transverse resonance
    assert ports["m1"]["cutoff"] == pytest.approx(1e3 * C0 * phase / (np.pi * a), rel=1e-4)


def test_ports_that_cannot_work_are_named(tmp_path):
    case = striplines(0.8, 1.52, [-0.5, 0.5])
    case["ports"][1]["signal"] = case["ports"][0]["signal"]
    assert "same signal conductor" in barywave("modes", write_case(tmp_path, frequency={"max": 1e9}, **case), status=2).stderr
    hollow = write_case(tmp_path, frequency={"max": 1e9}, shapes=case["shapes"][:1], ports=case["ports"][:1])
    assert "separate conductors" in barywave("modes", hollow, status=2).stderr


@pytest.mark.parametrize("kind, draw", [("coupled-stripline", striplines), ("coupled-microstrip", microstrips)])
@pytest.mark.parametrize("width, gap, thickness", [(1, 0.3, 0), (0.3, 0.15, 0.06), (1.5, 1, 0.1)])
def test_the_formulas_for_pairs_agree_with_the_finite_elements(tmp_path, kind, draw, width, gap, thickness):
    centre = (width + gap) / 2
    matrices = modes(tmp_path, **draw(width, 1, [-centre, centre], 4.4, thickness)).ports["p0"]["matrices"]
    formula = line(kind, width=width, gap=gap, height=1, eps_r=4.4, thickness=thickness)
    with_thickness = {"coupled-stripline": 0.02, "coupled-microstrip": 0.03}  # as the manual states
    tolerance = with_thickness[kind] if thickness else 0.01
    for name, signs in [("even", [1, 1]), ("odd", [1, -1])]:
        assert formula[f"{name} impedance"] == pytest.approx(np.dot(matrices["z0"], signs), rel=tolerance)
        eps_eff = C0**2 * np.dot(matrices["inductance"], signs) * np.dot(matrices["capacitance"], signs)
        assert formula[f"{name} eps_eff"] == pytest.approx(eps_eff, rel=tolerance)


@pytest.mark.parametrize("kind, draw", [("stripline", striplines), ("microstrip", microstrips)])
def test_the_loss_formulas_agree_with_the_finite_elements(tmp_path, kind, draw):
    result = modes(tmp_path, **draw(0.5, 0.5, [0], 3.5, 0.035, 0.004), frequency={"min": 9e9, "max": 11e9, "points": 3})
    formula = line(kind, width=0.5, height=0.5, eps_r=3.5, thickness=0.035, frequency="10GHz", loss_tangent=0.004, sigma=SIGMA)
    columns = {heading.split(" p0")[0]: values[1] for heading, values in result.columns.items()}
    decibels = 20 / np.log(10)
    assert formula["wavelength"] == pytest.approx(1e3 * C0 / (1e10 * np.sqrt(columns["eps_eff"])), rel=0.01)
    assert formula["dielectric loss"] == pytest.approx(decibels * columns["G"] * columns["Re z0"] / 2, rel=0.02)
    assert formula["conductor loss"] == pytest.approx(decibels * columns["R"] / (2 * columns["Re z0"]), rel=0.1)


def test_the_loss_of_a_coax_is_that_of_its_surface_resistance():
    formula = line("coax", inner_radius=0.5, outer_radius=1.5, frequency="1GHz", sigma=SIGMA)
    resistance = np.sqrt(np.pi * 1e9 * MU0 / SIGMA) / (2 * np.pi) * (1 / 0.5e-3 + 1 / 1.5e-3)
    assert formula["conductor loss"] == pytest.approx(20 / np.log(10) * resistance / (2 * formula["impedance"]), rel=1e-3)
    thin = ["line", "microstrip", "--width", 1, "--height", 1, "--frequency", "1GHz", "--sigma", SIGMA]
    assert "--thickness" in barywave(*thin, status=2).stderr
