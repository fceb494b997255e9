"""Checks the manual: its cases equal their files, its commands print the numbers that it quotes, and its links resolve."""
import json
import math
import re
import shlex

import h5py
import numpy as np
import pytest
from conftest import ROOT, barywave

README = ROOT / "README.md"
TUTORIAL = ROOT / "docs" / "tutorial.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]
C0, ETA0 = 299792458.0, 376.730313668

LISTING = re.compile(r"```(?:toml|c)\n(.*?)```", re.S)
COMMAND_AND_OUTPUT = re.compile(r"```sh\n\./dev ([^\n]*)\n```\n\n```text\n(.*?)```", re.S)
NUMBER = re.compile(r"(?<![\w.])[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?![\w-])")
EXAMPLES = [example for page in (README, TUTORIAL) for example in COMMAND_AND_OUTPUT.findall(page.read_text())]


@pytest.fixture(scope="module")
def run_example(tmp_path_factory):
    """Runs a command of the manual once, and returns what it printed and its output folder."""
    finished = {}

    def run(command):
        assert command in dict(EXAMPLES), "the manual does not give this command"
        if command not in finished:
            folder = tmp_path_factory.mktemp("manual")
            arguments = shlex.split(command)
            if arguments[0] != "line":
                arguments += ["--out", folder]
            finished[command] = barywave(*arguments, cwd=ROOT).stdout, folder
        return finished[command]

    return run


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


def s_parameters_of(folder):
    with h5py.File(folder / "results.h5") as file:
        return file["frequency"][()], file["s"][()]


def numbers_in(line):
    return [float(number) for number in NUMBER.findall(line)]


def agrees(quoted, printed):
    """The lines start with the same word and have the same numbers, apart from round-off in single precision."""
    same_subject = quoted.split()[:1] == printed.split()[:1]
    return same_subject and numbers_in(printed) == pytest.approx(numbers_in(quoted), rel=3e-4, abs=2e-3)


@pytest.mark.parametrize("page", [README, TUTORIAL], ids=lambda page: page.name)
def test_listings_equal_the_files_that_the_page_links_to(page):
    text = page.read_text()
    links = re.findall(r"\]\(((?:docs/)?tutorial/[^)]+)\)", text)
    assert links
    assert LISTING.findall(text) == [(page.parent / link).read_text() for link in links]


def test_every_command_is_followed_by_its_output():
    assert len(EXAMPLES) == sum(page.read_text().count("```sh\n") for page in (README, TUTORIAL))


@pytest.mark.parametrize("command, output", EXAMPLES, ids=[command for command, _ in EXAMPLES])
def test_commands_print_the_quoted_numbers(run_example, command, output):
    printed, _ = run_example(command)
    quoted_lines = [line for line in output.splitlines() if numbers_in(line)]
    assert quoted_lines
    for quoted in quoted_lines:
        assert any(agrees(quoted, line) for line in printed.splitlines()), f"{quoted}\nis not in\n{printed}"


def test_the_coax_has_its_closed_form_impedance_and_delay(run_example):
    _, folder = run_example("run docs/tutorial/coax.toml")
    assert summary_of(folder)["probes"]["mid"]["z_vi"] == pytest.approx(ETA0 / (2 * math.pi) * math.log(16 / 7), rel=2e-3)
    hertz, s = s_parameters_of(folder)
    assert np.abs(s[:, 1, 0] - np.exp(-2j * np.pi * hertz * 0.060 / C0)).max() < 0.01


@pytest.mark.parametrize("option", ["", " --set solver.edge_correction=false"])
def test_the_stripline_error_bars_contain_the_finite_element_value(run_example, option):
    levels = "--vary parameters.nx=16,32,64 --vary parameters.ny=6,12,24"
    _, folder = run_example(f"converge docs/tutorial/stripline.toml {levels}{option}")
    estimate = summary_of(folder)["convergence"]["probes"]["mid"]["z_vi"]
    finite_element_ohms = 47.793
    assert abs(estimate["value"] - finite_element_ohms) < estimate["error"] < 0.01 * finite_element_ohms


def test_the_bend_is_lossless_and_delays_like_its_centre_line(run_example):
    hertz, s = s_parameters_of(run_example("run docs/tutorial/bend.toml")[1])
    assert np.abs(s[:, 0, 0]) ** 2 + np.abs(s[:, 1, 0]) ** 2 == pytest.approx(1, abs=1e-3)
    # Well below the TE11 cutoff, a gentle bend is nearly a straight line as long as its centre line.
    centre = np.abs(hertz - 1.5e9).argmin()
    assert -np.angle(s[centre, 1, 0]) == pytest.approx(2 * math.pi * 1.5e9 * (math.pi / 2 * 0.040) / C0, rel=0.01)


def test_the_bent_stub_of_the_kicad_board_is_a_quarter_wave_at_its_notch(run_example):
    hertz, s = s_parameters_of(run_example("run docs/tutorial/notch.toml")[1])
    notch = hertz[np.abs(s[:, 1, 0]).argmin()]
    # Hammerstad's T junction puts the stub's start 0.34 effective widths (2.3 mm) from the line's centre. The stub then runs
    # around the arc to the middle of its round end, and the fringing field adds 0.2 mm.
    length = 1e-3 * (4 - 0.34 * 2.3 + math.pi + 1.5 + 0.43 + 0.2)
    assert notch == pytest.approx(C0 / (4 * length * math.sqrt(2.92)), rel=0.03)


def test_the_notch_is_where_the_stub_is_a_quarter_wave(run_example):
    hertz, s = s_parameters_of(run_example("run docs/tutorial/board.toml")[1])
    notch = hertz[np.abs(s[:, 1, 0]).argmin()]
    quoted = re.search(r"The notch is at ([\d.]+) GHz", TUTORIAL.read_text())[1]
    assert notch == pytest.approx(1e9 * float(quoted), abs=hertz[1] - hertz[0])
    # Schneider's effective permittivity. The open end adds about 0.4 substrate heights (3 %), which this leaves out.
    eps_eff = (3.48 + 1) / 2 + (3.48 - 1) / 2 / math.sqrt(1 + 10 * 0.762 / 1.68)
    assert notch == pytest.approx(C0 / (4 * 0.009 * math.sqrt(eps_eff)), rel=0.04)


def test_the_differential_vias_are_lossless_symmetric_and_inductive(run_example):
    _, folder = run_example("run docs/tutorial/differential-vias.toml")
    with h5py.File(folder / "results.h5") as file:
        s, tdr = file["mixed_mode_s"][()], file["pairs/top/tdr"][()]
    assert (np.abs(s[:, :2, 0]) ** 2).sum(axis=1) == pytest.approx(1, abs=1e-3)
    assert np.abs(s[:, 2:, 0]).max() < 0.01
    quoted = re.search(r"The impedance rises to (\d+) ohm", TUTORIAL.read_text())[1]
    assert tdr.max() == pytest.approx(float(quoted), abs=1)


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.S)


def anchors_of(page):
    """The anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)$", prose_of(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose_of(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert broken == []
