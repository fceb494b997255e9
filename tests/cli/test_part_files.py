"""Parts from Touchstone files, across a parallel-plate line, where S21 = 2 Z / (2 Z + Z0)."""
import re

import numpy as np
import pytest
from conftest import barywave, on_both_engines, solve, write_case
from test_checkpoints import arrays, start, wait_for_checkpoint
from test_circuits import Z0, delay, plates, window

F = np.geomspace(1e7, 1.2e10, 301)


def inductor(f):
    """A wound chip with skin loss, which resonates at 5 GHz."""
    s = 2j * np.pi * f
    return 1 / (1 / (0.1 + 2e-5 * np.sqrt(s) + 10e-9 * s) + 1e-13 * s)


def capacitor(f):
    """A ceramic chip with dielectric loss, ESR and ESL, and a parallel resonance above its series one."""
    s = 2j * np.pi * f
    return 1 / (5e-12 * s * (s / 6e9) ** -0.006) + 0.2 + 2e-6 * np.sqrt(s) + 4e-10 * s + 1 / (1 / 150 + 1e10 / s + 5e-12 * s)


def shorted_line(f):
    """It has twelve resonances in the band."""
    s = 2j * np.pi * f
    return 50 * np.tanh(3e-10 * s + 4e-7 * np.sqrt(s))


def reflection(z, reference=50):
    return (z - reference) / (z + reference)


def table(f, *columns, pair=lambda value: (value.real, value.imag)):
    rows = np.column_stack([f, *(part for column in columns for part in pair(column))])
    return "".join(" ".join(f"{number:.10e}" for number in row) + "\n" for row in rows)


def polar(value):
    return np.abs(value), np.angle(value, deg=True)


def decibels(value):
    return 20 * np.log10(np.abs(value)), np.angle(value, deg=True)


def in_series(z, first=50, second=50):
    total = z + first + second
    through = 2 * np.sqrt(first * second) / total
    return 1 - 2 * first / total, through, through, 1 - 2 * second / total


def line_with(folder, name, text):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return plates(window(), lumped=[{"surface": "window", "direction": [0, 0, 1], "file": name}])


def error_of_s21(r, impedance):
    z = impedance(r.f[1:])
    return np.abs(r.s[1:, 1, 0] - delay(r.f[1:], 12) * 2 * z / (2 * z + Z0)).max()


OPTIONS = "# Hz S RI R 50\n"
Z = inductor(F)
ONE_PORT = OPTIONS + table(F, reflection(Z))


@on_both_engines
@pytest.mark.parametrize("impedance", [inductor, capacitor, shorted_line])
def test_real_parts(tmp_path, engine, impedance):
    r = solve(tmp_path, engine, **line_with(tmp_path, "part.s2p", OPTIONS + table(F, *in_series(impedance(F)))))
    assert error_of_s21(r, impedance) < 0.005
    note = next(note for note in r.summary["notes"] if "in series" in note)
    assert float(re.search(r"within (\S+) %", note)[1]) < 0.5


def test_noisy_data_give_a_passive_part(tmp_path):
    noise = 1e-3 * np.random.default_rng(1).normal(size=(len(F), 2)) @ [1, 1j]
    r = solve(tmp_path, "yee", **line_with(tmp_path, "part.s1p", OPTIONS + table(F, reflection(Z) + noise)))
    assert error_of_s21(r, inductor) < 0.007
    assert np.linalg.svd(r.s[1:], compute_uv=False).max() < 1.001


def version_2(options, keywords, data):
    return f"[Version] 2.0\n{options}\n{keywords}\n[Number of Frequencies] {len(F)}\n[Network Data]\n{data}[End]\n"


SPELLINGS = {
    "decibels.S1P": ("! 25 \N{DEGREE SIGN}C\n#mhz db s r 75\n" + table(F / 1e6, reflection(Z, 75), pair=decibels)).encode("utf-16"),
    "defaults.txt": "#\r\n" + table(F / 1e9, reflection(Z), pair=polar).replace("\n", " ! remark\r\n").replace(" ", "\t"),
    "impedance.s1p": "# kHz Z RI R 20\n" + table(F / 1e3, Z / 20),
    "admittance.s2p": "# Hz Y RI R 50\n" + table(F, 50 / Z, -50 / Z, -50 / Z, 50 / Z) + "1e9 1.2 0.3 40 0.2\n",
    "hybrid.s2p": "# Hz H RI R 1\n" + table(F, Z, -1 + 0 * Z, 1 + 0 * Z, 0 * Z),
    "shunt.ts": version_2("# Hz Z RI R 50", "[Number of Ports] 2\n[Matrix Format] Upper", table(F, Z, Z, Z)),
    "references.ts": version_2("# Hz S RI", "[Number of Ports] 2\n[Reference] 20\n75\n[Matrix Format] Lower",
                               table(F, *in_series(Z, 20, 75)[:2], in_series(Z, 20, 75)[3])),
    "comments.s1p": "# Hz S RI\n" + table(F, reflection(Z, 30 - 2j)).replace("\n", "\n! Port Impedance 30 -2\n"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_the_same_part_in_other_spellings(tmp_path, name):
    assert error_of_s21(solve(tmp_path, "yee", **line_with(tmp_path, name, SPELLINGS[name])), inductor) < 0.005


REFUSED = [
    ("a.s1p", OPTIONS + table(F, reflection(Z - 5)), "is of an active part"),
    ("a.s1p", OPTIONS + table(F, reflection(Z.conj())), "cannot be fitted"),
    ("a.s1p", OPTIONS + table(F / 2, reflection(Z)), "covers 5 MHz to 6 GHz"),
    ("a.s1p", OPTIONS + table(F[-40:], reflection(Z[-40:])), "Set frequency.min"),
    ("a.s2p", OPTIONS + table(F, 0 * Z, 0.5 + 0 * Z, 0.5 + 0 * Z, 0 * Z), "not of a two-terminal part"),
    ("a.s2p", OPTIONS + table(F, 0 * Z, 1 + 0 * Z, 1 + 0 * Z, 0 * Z), "Draw a short as metal"),
    ("a.s3p", OPTIONS + "1 0 0 0 0 0 0\n0 0 0 0 0 0\n0 0 0 0 0 0\n", "has 3 ports"),
    ("a.s2p", ONE_PORT, "a.s2p:2: a frequency of a 2-port needs 9 numbers"),
    ("a.s1p", OPTIONS + "1 0 0\n2 0\n", "a.s1p:3: a frequency of a 1-port needs 3 numbers"),
    ("a.s1p", OPTIONS + "1 0 0\n2 0,5 0\n", "a.s1p:3: '0,5' is not a number"),
    ("a.s1p", OPTIONS + "2 0 0\n1 0 0\n", "a.s1p:3: this frequency is lower"),
    ("a.s1p", "1 0 0\n", "a.s1p:1: the data must follow an option line"),
    ("a.ts", version_2("#", "[Number of Ports] 1", "1 0 0\n"), "[Number of Frequencies] is 301, but the file has 1"),
]


@pytest.mark.parametrize("name, text, message", REFUSED, ids=[entry[2] for entry in REFUSED])
def test_a_file_that_is_refused(tmp_path, name, text, message):
    error = barywave("check", write_case(tmp_path, **line_with(tmp_path, name, text)), status=2).stderr
    assert "lumped.0.file" in error and message in error


def test_a_part_does_not_cut_the_time_step(tmp_path):
    with_part = barywave("check", write_case(tmp_path, **line_with(tmp_path, "part.s1p", ONE_PORT)))
    without = barywave("check", write_case(tmp_path, **plates(window())))
    assert re.search("time step: .*", with_part.stdout)[0] == re.search("time step: .*", without.stdout)[0]
    assert "passive fit" in with_part.stdout + with_part.stderr


def test_a_checkpoint_holds_the_state_of_the_part_and_notices_a_changed_file(tmp_path):
    case = write_case(tmp_path, **line_with(tmp_path, "part.s1p", ONE_PORT), solver={"steps": 60000})
    run = ["run", case, "--engine", "yee", "--threads", 1, "--out"]
    barywave(*run, tmp_path / "whole")
    with start(*run, tmp_path / "broken", "--checkpoint", 0.001) as process:
        wait_for_checkpoint(tmp_path / "broken", process)
        process.kill()
    (tmp_path / "part.s1p").write_text(OPTIONS + table(F, reflection(2 * Z)))
    assert "part.s1p (contents" in barywave(*run, tmp_path / "broken", "--resume", status=2).stderr
    (tmp_path / "part.s1p").write_text(ONE_PORT)
    barywave(*run, tmp_path / "broken", "--resume")
    assert arrays(tmp_path / "broken") == arrays(tmp_path / "whole")
