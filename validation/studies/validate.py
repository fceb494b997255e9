"""Runs the long studies and writes docs/validation.md and its figures. Given names, it rewrites only their sections."""
import re
import sys
from pathlib import Path

import boards
import cavities
import error_bars
import launch
import measured
import open_space
import papers
import random_lines
import signals
import via
import zoning
from harness import ROOT

STUDIES = [zoning.round_coax, zoning.faceted_coax, zoning.uniform_strips, zoning.graded_strips,
           zoning.unstructured_strips, signals.absorber, signals.half_cell, cavities.cylinders, cavities.orders,
           boards.sheets, boards.gold_lines, boards.microstrip, open_space.reflections, open_space.half_wave, open_space.monopole,
           random_lines.random_lines, papers.examples, via.plated_hole, error_bars.error_bars]

INTRODUCTION = """# Validation

This page compares Barywave with exact solutions and independent programs. `./dev validate` generates it from the studies in
`validation/studies/`. Unless a section says otherwise, impedances are in ohms and are the `z_vi` that a line probe measures
from the time-domain fields on a short-circuited line. Exact values are closed forms, except for the faceted coax and the thick
strips, where they come from quadratic finite elements on graded meshes.

"The report" is Lawrence Livermore's study of its DSI3D code on coaxial lines and striplines; see the
[bibliography](bibliography.md). `dsi-classic` is that code's scheme, with two-segment dual edges and no edge correction.
A "d" after a result marks a run that was unstable and was repeated with `solver.damping = 0.3`. "Uncorrected" means that the
[edge correction](method.md#sharp-conductor-edges) is off. A zone is one cell of a structured mesh.
"""


def main(names: list[str]) -> int:
    sections = [study() for study in STUDIES if not names or study.__name__ in names]
    if "measured" in names[:-1]:
        data = Path(names[names.index("measured") + 1]).resolve()
        sections += [measured.measured(data), launch.launch(data)]
    if not sections:
        print("choose from:", *(study.__name__ for study in STUDIES), "'measured FOLDER'", file=sys.stderr)
        return 2
    page = ROOT / "docs" / "validation.md"
    kept = re.split(r"(?m)^(?=## )", page.read_text())[1:]
    by_heading = {text.split("\n")[0]: text.strip() + "\n" for text in [*kept, *(section.text for section in sections)]}
    page.write_text("\n".join([INTRODUCTION, *by_heading.values()]))
    failures = [claim for section in sections for claim in section.failures]
    print("", *(f"does not hold: {claim}" for claim in failures), sep="\n", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
