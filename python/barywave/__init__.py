"""Barywave, a time-domain Maxwell solver: load or build a case, and run it."""
import itertools
import os
import warnings
from pathlib import Path
from typing import Any, Iterable, Mapping, Sequence

from . import _core
from ._core import InputError, RunError
from .case import Case, build, load, toml
from .results import Pattern, PortMode, Results, Signal, SweepPoint, TdrProfile

__all__ = ["Case", "InputError", "Pattern", "PortMode", "Results", "RunError", "RunWarning", "Signal", "SweepPoint", "TdrProfile",
           "build", "converge", "load", "run", "sweep"]
__version__ = _core.version

Folder = str | os.PathLike[str] | None

# What `converge` or `sweep` had finished when one of its runs failed; None for any other error.
InputError.results = RunError.results = None
InputError.points = RunError.points = None


class RunWarning(UserWarning):
    """A doubt about a run's results."""


def _options(out: Folder, threads: int, resume: bool, allow_commands: bool) -> _core.Options:
    return _core.Options(None if out is None else Path(out), threads, resume, allow_commands)


def _spelt(values: Mapping[str, Iterable[Any]]) -> list[tuple[str, list[str]]]:
    return [(key, [toml(value) for value in own]) for key, own in values.items()]


def _warn(doubts: Iterable[str]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, RunWarning, stacklevel=3)


def run(case: Case, out: Folder = None, *, threads: int = 0, resume: bool = False, allow_commands: bool = False) -> Results:
    """Meshes, steps and analyses. Files and checkpoints are written only if there is a folder `out`."""
    results = Results(_core.run(case.source(), _options(out, threads, resume, allow_commands)))
    _warn(results["warnings"])
    return results


def converge(case: Case, out: Folder = None, *, levels: int | None = None, tolerance: float | None = None,
             figures: Sequence[str] = (),
             along: Mapping[str, Iterable[float | str]] | None = None, threads: int = 0, resume: bool = False,
             allow_commands: bool = False) -> Results:
    """Returns the finest level's results. The limits and their error bars are under the key "convergence".

    If a level after the first fails, the error's attribute `results` holds those of the levels before it.
    """
    options = _options(out, threads, resume, allow_commands)
    try:
        results = Results(_core.converge(case.source(), options, levels, tolerance, list(figures), _spelt(along or {})))
    except (InputError, RunError) as error:
        if "_finished" in vars(error):
            error.results = Results(vars(error).pop("_finished"))
        raise
    _warn(results["warnings"])
    return results


def sweep(case: Case, vary: Mapping[str, Iterable[Any]], out: Folder = None, *, threads: int = 0, resume: bool = False,
          allow_commands: bool = False) -> list[SweepPoint]:
    """One run for each combination of the dotted keys' values. The last key changes fastest.

    If a run fails, the others are still made. The error is raised at the end, with all points as its attribute `points`.
    """
    values = {key: list(own) for key, own in vary.items()}

    def points_of(found: list[tuple[dict[str, float], list[str], str | None]]) -> list[SweepPoint]:
        combinations = itertools.product(*values.values())
        return [SweepPoint(dict(zip(values, chosen)), *point) for chosen, point in zip(combinations, found)]

    try:
        points = points_of(_core.sweep(case.source(), _options(out, threads, resume, allow_commands), _spelt(values)))
    except (InputError, RunError) as error:
        if "_finished" in vars(error):
            error.points = points_of(vars(error).pop("_finished"))
        raise
    _warn(doubt for point in points for doubt in point.warnings)
    return points
