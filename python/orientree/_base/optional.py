"""Importing what only some users need."""

from __future__ import annotations

import importlib
from typing import Any


def require(module: str, purpose: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        name = "XStatic-Leaflet" if module.startswith("xstatic.") else module.partition(".")[0]
        raise ImportError(
            f"{purpose} needs {name}: pip install {name}, or install orientree's [{extra}] extra"
        ) from error
