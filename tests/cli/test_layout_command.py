"""Tests of `barywave layout`, on small files whose areas are known in closed form."""
import json
import math
import re
import shutil
import tomllib
from xml.etree import ElementTree

import pytest
from conftest import ROOT, barywave, summary_of

SVG = "{http://www.w3.org/2000/svg}"
CHIP = ROOT / "tests" / "fuzz" / "cells.gds"


def board(reference="J1", net="RF", permittivity="(epsilon_r 3.5)", more=""):
    """A 1 mm track between two 2 mm pads, near the top edge as KiCad shows it, over a ground plane of 20 mm by 10 mm."""
    footprints = "".join(f"""
        (footprint "pad" (layer "F.Cu") (at {x} 52) (fp_text reference "{name}" (at 0 0) (layer "F.SilkS"))
          (pad "1" smd rect (at 0 0) (size 2 2) (layers "F.Cu") (net 1 "{net}")))""" for name, x in [(reference, 102), ("J2", 118)])
    return f"""(kicad_pcb (version 20221018) (layers (0 "F.Cu" signal) (31 "B.Cu" signal) (44 "Edge.Cuts" user))
        (setup (stackup (layer "F.Cu" (type "copper") (thickness 0.035))
          (layer "dielectric 1" (type "core") (thickness 0.5) {permittivity} (loss_tangent 0.004))
          (layer "B.Cu" (type "copper") (thickness 0.035))))
        (net 0 "") (net 1 "{net}") {footprints}
        (segment (start 102 52) (end 118 52) (width 1) (layer "F.Cu") (net 1))
        (gr_rect (start 100 50) (end 120 60) (stroke (width 0)) (fill solid) (layer "B.Cu"))
        (gr_rect (start 100 50) (end 120 60) (stroke (width 0.1)) (layer "Edge.Cuts")) {more})"""


def gerber(width, height):
    return f"%FSLAX33Y33*%\n%MOMM*%\n%ADD10R,{width}X{height}*%\n%TO.P,J1,1*%\n%TO.N,RF*%\nD10*\nX5000Y5000D03*\nM02*\n"


def show(folder, name, text, *options, status=0):
    (folder / name).write_text(text)
    return barywave("layout", name, "--out", "out", *options, cwd=folder, status=status)


def areas_in(folder):
    return {layer["name"]: 1e6 * layer["area"] for layer in summary_of(folder)["layers"]}


def case_in(folder):
    return tomllib.loads((folder / "case.toml").read_text())


def test_a_board_is_listed_in_the_coordinates_of_its_editor(tmp_path):
    printed = show(tmp_path, "a.kicad_pcb", board()).stdout
    assert re.search(r"J2\.1 +118 +52 +RF +F\.Cu", printed)
    assert areas_in(tmp_path / "out") == pytest.approx({"F.Cu": 2 * 4 + 14, "B.Cu": 200})
    summary = summary_of(tmp_path / "out")
    assert summary["layers"][0]["bounds"] == pytest.approx([0.101, 0.051, 0.119, 0.053])
    assert summary["nets"] == [{"name": "RF", "pads": 2, "layers": ["F.Cu"]}]


def test_the_picture_is_not_mirrored_and_its_axes_measure_the_copper(tmp_path):
    show(tmp_path, "a.kicad_pcb", board())
    picture = ElementTree.parse(tmp_path / "out" / "layer-1.svg")
    labels = {text.text: text for text in picture.iter(SVG + "text")}
    baseline_below_tick = 4
    y50, y60 = (float(labels[name].get("y")) - baseline_below_tick for name in ("50", "60"))
    x100, x120 = (float(labels[name].get("x")) for name in ("100", "120"))
    assert y60 - y50 == pytest.approx((x120 - x100) / 2, abs=0.2)
    pixels = [float(number) for number in re.findall(r"[\d.]+", picture.find(SVG + "path").get("d"))]
    assert 100 + 20 * (min(pixels[0::2]) - x100) / (x120 - x100) == pytest.approx(101, abs=0.01)
    assert 50 + 10 * (max(pixels[1::2]) - y50) / (y60 - y50) == pytest.approx(53, abs=0.01)


def test_the_starting_case_has_ports_on_pads_and_invents_no_permittivity(tmp_path):
    show(tmp_path, "a.kicad_pcb", board(permittivity=""))
    case = case_in(tmp_path / "out")
    assert case["layout"] == {"file": "../a.kicad_pcb"}
    assert [(port["pad"], port["ground"]) for port in case["ports"]] == [("J1.1", "B.Cu"), ("J2.1", "B.Cu")]
    assert case["layers"] == []
    assert '# { name = "dielectric 1", eps_r = ? },' in (tmp_path / "out" / "case.toml").read_text()


def test_the_path_in_the_case_holds_through_a_linked_folder(tmp_path):
    (tmp_path / "far" / "away").mkdir(parents=True)
    (tmp_path / "out").symlink_to(tmp_path / "far" / "away")
    show(tmp_path, "a.kicad_pcb", board())
    assert (tmp_path / "out" / case_in(tmp_path / "out")["layout"]["file"]).samefile(tmp_path / "a.kicad_pcb")


def test_names_stay_text(tmp_path):
    name = "<script>&'\"\\ \x1b[2J\x7f\x9b\u03a9"
    in_kicad = name.replace("\\", "\\\\").replace('"', '\\"')
    file = name + "\n.kicad_pcb"
    done = show(tmp_path, file, board(reference=in_kicad, net=in_kicad))
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f]", done.stdout + done.stderr)
    assert "<script" not in (tmp_path / "out" / "report.html").read_text()
    texts = [text.text for text in ElementTree.parse(tmp_path / "out" / "layer-1.svg").iter(SVG + "text")]
    assert any(text.startswith("<script>&'\"\\") for text in texts)
    case = case_in(tmp_path / "out")
    assert case["layout"]["file"] == "../" + file
    assert {port["pad"] for port in case["ports"]} == {name + ".1", "J2.1"}


def test_long_lists_are_shortened_only_on_the_terminal(tmp_path):
    pads = "".join(f'(pad "{k}" smd rect (at {k} 0) (size 0.5 0.5) (layers "F.Cu"))' for k in range(40))
    more = f'(footprint "row" (layer "F.Cu") (at 100 58) (fp_text reference "U1" (at 0 0) (layer "F.SilkS")) {pads})'
    assert "and 18 more" in show(tmp_path, "a.kicad_pcb", board(more=more)).stdout
    assert len(summary_of(tmp_path / "out")["pads"]) == 42
    assert "U1.39" in (tmp_path / "out" / "report.html").read_text()


def test_an_edited_case_is_kept_and_stale_pictures_are_removed(tmp_path):
    out = tmp_path / "out"
    for _ in range(2):
        show(tmp_path, "a.kicad_pcb", board())
    assert [file.name for file in out.glob("*.toml")] == ["case.toml"]
    (out / "case.toml").write_text("# mine\n")
    assert "case-2.toml" in show(tmp_path, "top.gtl", gerber(2, 3)).stdout
    assert (out / "case.toml").read_text() == "# mine\n"
    assert [file.name for file in out.glob("*.svg")] == ["layer-1.svg"]


def test_the_results_of_a_run_are_kept(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "summary.json").write_text('{"version": 1, "sweep": []}')
    assert "results of a run" in show(tmp_path, "a.kicad_pcb", board(), status=2).stderr
    assert [file.name for file in (tmp_path / "out").iterdir()] == ["summary.json"]


@pytest.mark.parametrize("text, word, area", [
    (gerber(2, 3), "gerber", 6), (board(), "kicad", 222), ("M48\nMETRIC\nT1C2.0\n%\nT1\nX1.0Y1.0\nM30\n", "excellon", math.pi)],
    ids=["gerber", "kicad", "excellon"])
def test_the_contents_tell_the_format(tmp_path, text, word, area):
    show(tmp_path, "a.txt", text)
    assert summary_of(tmp_path / "out")["layout_format"] == word
    assert sum(areas_in(tmp_path / "out").values()) == pytest.approx(area, rel=2e-3)
    assert case_in(tmp_path / "out")["units"] == "mm"


def test_a_job_brings_its_gerber_files(tmp_path):
    (tmp_path / "top.gbr").write_text(gerber(2, 3))
    (tmp_path / "bottom.gbr").write_text(gerber(4, 5))
    job = {"Header": {}, "GeneralSpecs": {"LayerNumber": 2},
           "FilesAttributes": [{"Path": "top.gbr", "FileFunction": "Copper,L1,Top"},
                               {"Path": "bottom.gbr", "FileFunction": "Copper,L2,Bot"}],
           "MaterialStackup": [{"Type": "Copper", "Name": "F.Cu"}, {"Type": "Dielectric", "Name": "core", "Thickness": 0.5},
                               {"Type": "Copper", "Name": "B.Cu"}]}
    show(tmp_path, "a.gbrjob", json.dumps(job))
    assert areas_in(tmp_path / "out") == pytest.approx({"F.Cu": 6, "B.Cu": 20})
    assert [pad["layers"] for pad in summary_of(tmp_path / "out")["pads"]] == [["F.Cu", "B.Cu"]]


def test_a_chip_gets_a_stack_up_to_fill_in(tmp_path):
    shutil.copy(CHIP, tmp_path)
    barywave("layout", tmp_path / "cells.gds", "--cell", "A")
    out = tmp_path / "cells.gds.out"
    assert areas_in(out)["2/0"] == pytest.approx(0.9e-3 ** 2)
    case = case_in(out)
    assert (case["units"], case["layout"], case["layers"]) == ("um", {"file": "../cells.gds", "cell": "A"}, [])
    assert 'gds = "2/0"' in (out / "case.toml").read_text()


def test_bad_input_is_refused_before_anything_is_written(tmp_path):
    assert "not a KiCad board" in show(tmp_path, "a.txt", "Dear customer,\n", status=2).stderr
    assert "only a GDSII file has cells" in show(tmp_path, "a.gbr", gerber(1, 1), "--cell", "A", status=2).stderr
    assert "byte offset 0" in show(tmp_path, "a.gds", "", status=2).stderr
    assert '"TOP"' in barywave("layout", CHIP, "--cell", "B", "--out", tmp_path / "out", status=2).stderr
    assert not (tmp_path / "out").exists()
