"""Cases, from files or from Python's own values."""
import json
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Mapping

import numpy as np

from . import _core


def toml(value: Any) -> str:
    """A value as TOML spells it on one line. A dotted key makes nested tables."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(entry(key, own) for key, own in value.items()) + "}"
    if isinstance(value, (list, tuple, np.ndarray)):
        return "[" + ", ".join(map(toml, value)) + "]"
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    return json.dumps(value.item() if isinstance(value, np.generic) else value, ensure_ascii=False)


def entry(key: str, value: Any) -> str:
    return ".".join(map(toml, key.split("."))) + " = " + toml(value)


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
    return Case("".join(entry(key, value) + "\n" for key, value in {"version": 1, **keys}.items()), Path("case").absolute())
