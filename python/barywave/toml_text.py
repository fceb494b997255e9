"""Writes Python values as TOML. It imports nothing of the package, so the tests and the studies can load it without the solver."""
import json
import os
from typing import Any, Mapping

import numpy as np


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


def document(keys: Mapping[str, Any]) -> str:
    """A whole file, with one line for each top-level key."""
    return "".join(entry(key, value) + "\n" for key, value in keys.items())
