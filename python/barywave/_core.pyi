from pathlib import Path
from typing import Any

from .results import Results, SweepPoint

version: str


class InputError(ValueError):
    results: Results | None
    points: list[SweepPoint] | None


class RunError(RuntimeError):
    results: Results | None
    points: list[SweepPoint] | None


class Source:
    def __init__(self, file: Path, overrides: list[str], text: str | None) -> None: ...
    def resolved(self) -> str: ...


class Options:
    def __init__(self, out: Path | None, threads: int, resume: bool, allow_commands: bool) -> None: ...


def read_text(file: Path) -> str: ...
def run(source: Source, options: Options) -> dict[str, Any]: ...
def sweep(source: Source, options: Options,
          vary: list[tuple[str, list[str]]]) -> list[tuple[dict[str, float], list[str], str | None]]: ...
def converge(source: Source, options: Options, levels: int | None, tolerance: float | None, figures: list[str],
             along: list[tuple[str, list[str]]]) -> dict[str, Any]: ...
