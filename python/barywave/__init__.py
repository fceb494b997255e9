"""Barywave, a time-domain Maxwell solver: load or build a case, and run it."""
import itertools
import os
import warnings
from pathlib import Path
from typing import Any, Iterable, Mapping, Sequence

from . import _core
from ._core import InputError, RunError
from .case import Case, build, load, toml
from .results import Pattern, Results, Signal, SweepPoint

__all__ = ["Case", "InputError", "Pattern", "Results", "RunError", "RunWarning", "Signal", "SweepPoint", "build", "converge",
           "load",
           "run", "sweep"]
__version__ = _core.version

Folder = str | os.PathLike[str] | None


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
             along: Mapping[str, Iterable[float]] | None = None, threads: int = 0, resume: bool = False,
             allow_commands: bool = False) -> Results:
    """Returns the finest level's results. The limits and their error bars are under the key "convergence"."""
    options = _options(out, threads, resume, allow_commands)
    results = Results(_core.converge(case.source(), options, levels, tolerance, list(figures), _spelt(along or {})))
    _warn(results["warnings"])
    return results


def sweep(case: Case, vary: Mapping[str, Iterable[Any]], out: Folder = None, *, threads: int = 0, resume: bool = False,
          allow_commands: bool = False) -> list[SweepPoint]:
    """One run for each combination of the dotted keys' values. The last key changes fastest."""
    values = {key: list(own) for key, own in vary.items()}
    found = _core.sweep(case.source(), _options(out, threads, resume, allow_commands), _spelt(values))
    _warn(doubt for _, doubts in found for doubt in doubts)
    return [SweepPoint(dict(zip(values, chosen)), *point) for chosen, point in zip(itertools.product(*values.values()), found)]
