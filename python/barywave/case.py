"""Cases, from files or from Python's own values."""
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Mapping

from . import _core
from .toml_text import document, entry as entry, toml as toml  # noqa: F401 (both have been importable from here)


@dataclass(frozen=True)
class Case:
    """The keys of a case file. It is checked when it is made, and never changes."""
    text: str
    file: Path
    overrides: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.to_toml()

    def source(self) -> _core.Source:
        return _core.Source(self.file, list(self.overrides), self.text)

    def with_values(self, values: Mapping[str, Any]) -> "Case":
        """A copy with these dotted keys changed, as by --set."""
        return replace(self, overrides=(*self.overrides, *(f"{key}={toml(value)}" for key, value in values.items())))

    def to_toml(self) -> str:
        """With every default written out."""
        return self.source().resolved()


def load(file: str | os.PathLike[str]) -> Case:
    return Case(_core.read_text(Path(file)), Path(file).absolute())


def build(**keys: Any) -> Case:
    """A case from its top-level keys. Paths are relative to the working folder."""
    return Case(document({"version": 1, **keys}), Path("case").absolute())
