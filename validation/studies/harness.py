"""Runs the program on cases that are built here, and formats what comes back."""
import hashlib
import json
import os
import runpy
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Sequence

import h5py
import matplotlib

matplotlib.use("svg")
from matplotlib import pyplot  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("BARYWAVE", ROOT / "build" / "barywave"))
FIGURES = ROOT / "docs" / "figures"
SCRATCH = tempfile.TemporaryDirectory()

C0, ETA, MU0 = 299792458.0, 376.730313668, 1.25663706212e-6
ENGINES = ["dsi", "yee"]
SCHEMES: dict[str, dict[str, Any]] = {
    "`dsi-classic`": {"solver.engine": "dsi-classic", "solver.edge_correction": False},
    "`dsi`, uncorrected": {"solver.edge_correction": False},
    "`dsi`": {},
}

Settings = dict[str, Any]
toml_document = runpy.run_path(str(ROOT / "python" / "barywave" / "toml_text.py"))["document"]


@dataclass
class Outcome:
    folder: Path
    summary: dict[str, Any]
    damped: bool = False

    def figure(self, key: str) -> Any:
        value: Any = self.summary
        for part in key.split("."):
            value = value[int(part)] if isinstance(value, list) else value[part]
        return value


def run(mesh: str | None, settings: Settings, command: Sequence[str] = ("run",)) -> Outcome:
    """A run of the classic scheme that grows is repeated with damping."""
    folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))
    keys = {"version": 1, "units": "mm", **({"mesh.file": str(ROOT / "meshes" / mesh)} if mesh else {}), **settings}
    (folder / "case.toml").write_text(toml_document(keys))
    print(".", end="", file=sys.stderr, flush=True)
    done = subprocess.run([str(PROGRAM), *command, str(folder / "case.toml"), "--out", str(folder), "--quiet"],
                          capture_output=True, text=True, check=False)
    if done.returncode == 3 and "unstable" in done.stderr and "solver.damping" not in settings:
        again = run(mesh, {**settings, "solver.damping": 0.3}, command)
        return Outcome(again.folder, again.summary, damped=True)
    if done.returncode != 0:
        raise RuntimeError(f"{keys}: {done.stderr}")
    return Outcome(folder, json.loads((folder / "summary.json").read_text()))


def example(case: str, engine: str, *settings: str) -> Outcome:
    """Runs a case of validation/, once for each build of the program."""
    file = ROOT / "validation" / case
    key = hashlib.sha1(repr((PROGRAM.stat().st_mtime, file.read_text(), engine, settings)).encode()).hexdigest()
    folder = ROOT / "build" / "examples" / f"{file.stem}-{engine}-{key[:8]}"
    print(".", end="", file=sys.stderr, flush=True)
    if not (folder / "summary.json").exists():
        subprocess.run([str(PROGRAM), "run", str(file), "--out", str(folder), "--quiet", "--engine", engine,
                        *(f"--set={setting}" for setting in settings)], stdout=subprocess.DEVNULL, check=True)
    return Outcome(folder, json.loads((folder / "summary.json").read_text()))


def stored(outcome: Outcome, *paths: str) -> list[Any]:
    with h5py.File(outcome.folder / "results.h5") as file:
        return [file[path][()] for path in paths]


def shorted_line(parameters: Settings, frequency: float, eps_r: float = 1, walls: Settings | None = None) -> Settings:
    """A line with one port, and a probe halfway to its short."""
    return {
        "parameters": parameters,
        "frequency.max": frequency,
        "materials": [{"regions": "fill", "eps_r": eps_r}],
        "boundaries": [{"surfaces": surface, "type": kind} for surface, kind in (walls or {}).items()],
        "ports": [{"surface": "in", "type": "tem"}],
        "probes": [{"name": "mid", "type": "line", "port": "in", "distance": parameters["length"] / 2}],
    }


def coax(**parameters: float) -> Settings:
    return shorted_line({"length": 40, "layers": 10, **parameters}, 3e9,
                        walls={"flanks": "pmc"} if parameters.get("sector") else {})


def strip(**parameters: float) -> Settings:
    return shorted_line({"length": 4, "layers": 12, **parameters}, 15e9, 2.94, {"strip": "pec"})


def table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "".join("| " + " | ".join(row) + " |\n" for row in [head, ["---"] * len(head), *rows])


@dataclass
class Chart:
    name: str
    x_label: str
    y_label: str
    log_x: bool = True
    log_y: bool = True
    curves: list[tuple[str, Any, Any, str]] = field(default_factory=list)

    def save(self) -> str:
        """Writes the picture, and returns the Markdown that shows it."""
        pyplot.rcParams.update({"svg.hashsalt": "barywave", "svg.fonttype": "none"})
        figure, axes = pyplot.subplots(figsize=(6.4, 3.6), layout="constrained")
        for label, x, y, style in self.curves:
            axes.plot(x, y, style, label=label.replace("`", ""), markerfacecolor="none")
        axes.set(xlabel=self.x_label, ylabel=self.y_label, xscale="log" if self.log_x else "linear",
                 yscale="log" if self.log_y else "linear")
        if self.log_x and len(self.curves[0][1]) < 8:
            axes.set_xticks(self.curves[0][1], [f"{x:g}" for x in self.curves[0][1]])
            axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
        FIGURES.mkdir(exist_ok=True)
        figure.savefig(FIGURES / f"{self.name}.svg", metadata={"Date": None, "Creator": None})
        pyplot.close(figure)
        return f"![{self.y_label} against {self.x_label}](figures/{self.name}.svg)\n"


@dataclass
class Section:
    text: str
    failures: list[str] = field(default_factory=list)

    def need(self, holds: bool, claim: str) -> "Section":
        if not holds:
            self.failures.append(claim)
        return self
