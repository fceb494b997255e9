"""Parameters, units and expressions, read back from the resolved case."""
import math
import re
from pathlib import Path

import pytest

import barywave

COAX = barywave.load(Path(__file__).resolve().parents[2] / "validation" / "coax" / "coax.toml")


def resolved(key, expression, **parameters):
    """The value of a key of a case in millimetres that is set to this expression."""
    box = {"name": "fill", "type": "box", "from": [0, 0, 0], "to": [9, 9, 9]}
    keys = {"size": {"mesh.size": expression}, "max": {"frequency.max": expression},
            "angle": {"shapes": [{**box, "angle": expression}]}, "ratio": {"grid.ratio": expression},
            "sigma": {"materials": [{"regions": "fill", "sigma": expression}]}}[key]
    case = barywave.build(**{"units": "mm", "shapes": [box], "frequency.max": 1e9, "resonances": {}, "parameters": parameters,
                             **keys})
    return float(re.search(rf"^{key} = \[?([^,\n]*)", case.to_toml(), re.MULTILINE)[1])


@pytest.mark.parametrize("name", ["infeed", "nanowire", "inf", "nan", "e1", "e", "m", "in", "mm", "s", "min", "c0", "GHz"])
def test_any_name_can_be_a_parameter(name):
    assert resolved("size", name, **{name: 3}) == 3
    assert resolved("size", f"-{name} + 1 in + 0.001 m", **{name: 3}) == pytest.approx(23.4)


@pytest.mark.parametrize("key, expression, parameters, value", [
    ("size", "a - 20000 um", {"a": "0.8 * b", "b": "c", "c": "10 cm"}, 60),
    ("size", "a + 1", {"a": "1cm"}, 11),
    ("size", "2 mm + 35 µm", {}, 2.035),
    ("size", "w mil + (1 + 1) cm + w * um", {"w": 100}, 22.64),
    ("size", "sqrt(a^2 + b^2)", {"a": "0.3 cm", "b": 4}, 5),
    ("size", "sqrt(4 cm^2)", {}, 20),
    ("size", "max(1, a, 2 mm)", {"a": "1 cm"}, 10),
    ("size", "c0 / f / 4", {"f": "2.5 GHz"}, 29.9792458),
    ("size", "3e8 m/s * 1 ns", {}, 300),
    ("size", "a > 5 && a != 11 ? 1 : 2", {"a": "1 cm"}, 1),
    ("size", "10 + -2^2 + 2^3^2 * 2^-9 + log(_e) + rint(0.5)", {}, 9),
    ("max", "f + 500 MHz", {"f": 2e9}, 2.5e9),
    ("max", "1 / (2 * pi * sqrt(1 nH * 1 pF))", {}, 1 / (2 * math.pi * math.sqrt(1e-21))),
    ("sigma", "m * 5 mS/m", {"m": 2}, 0.01),
    ("ratio", "a / 8 mm", {"a": "1 cm"}, 1.25),
    ("size", "sin(pi / 6) + sin(30 deg) + sind(30) + cosd(t)", {"t": "60°"}, 2),
    ("angle", "30", {}, 30),
    ("angle", "atan(1) * 180 / pi", {}, 45),
    ("angle", "atan2d(1 cm, 10)", {}, 45),
    ("angle", "(pi / 4) rad + t", {"t": "15 deg"}, 60)])
def test_values(key, expression, parameters, value):
    assert resolved(key, expression, **parameters) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("key, expression, parameters, complaint", [
    ("size", "a", {"a": "2 * b", "b": "c + 1", "c": "b"}, "parameters.b: the parameters form a cycle: b -> c -> b"),
    ("size", "a", {"a": "b", "b": "1 mm + 1 GHz"}, "parameters.b: in '1 mm + 1 GHz', a length cannot be added"),
    ("size", "f", {"f": "1 GHz"}, "is a frequency, but this key needs a length"),
    ("max", "2 * a", {"a": "1 mm"}, "is a length, but this key needs a frequency"),
    ("ratio", "2 mm", {}, "needs a number without a unit"),
    ("size", "a * a", {"a": "1 mm"}, "m^2"),
    ("size", "1/2 in", {}, "m^-1"),
    ("size", "a mm", {"a": "1 mm"}, "already a length"),
    ("size", "sin(1 mm)", {}, "needs an angle"),
    ("size", "sin(t * pi / 180)", {"t": "30 deg"}, "needs no conversion"),
    ("angle", "t + 90", {"t": "30 deg"}, "degrees or in radians"),
    ("size", "2 * m", {}, "'m' is not in [parameters]"),
    ("max", "2 * 1 mHz", {}, "millihertz"),
    ("size", "inf", {}, "not in [parameters]"),
    ("size", "1 / 0", {}, "finite"),
    ("size", "2 * 1,5", {}, "comma"),
    ("size", "(1 + 2", {}, "')' is missing"),
    ("size", "(" * 2000, {}, "longer than"),
    ("size", "1 mm", {"a": "b", "b": 1}, "nothing uses")])
def test_mistakes(key, expression, parameters, complaint):
    with pytest.raises(barywave.InputError, match=re.escape(complaint)):
        resolved(key, expression, **parameters)


@pytest.mark.filterwarnings("ignore::barywave.RunWarning")
def test_a_script_receives_lengths_in_the_units_of_the_case():
    case = COAX.with_values({"parameters.size": "0.3 cm", "parameters.layers": 20, "parameters.gap": "8000 um",
                             "parameters.inner_radius": "outer_radius - gap", "parameters.outer_radius": "1.6 cm"})
    for own in (case, barywave.Case(case.to_toml(), case.file)):
        results = barywave.run(own, threads=1)
        assert results["probes.mid.z_vi"] == pytest.approx(59.9585 * math.log(2), rel=0.01)
        assert any("does not declare" in note and "gap" in note for note in results["notes"])
    with pytest.raises(barywave.InputError, match="degrees or in radians"):
        COAX.with_values({"parameters.tilt": "30 deg"})
