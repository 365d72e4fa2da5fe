"""What the attributes of a layer of lines mean."""

from __future__ import annotations

from typing import Any

import numpy as np

from orientree import _checks, _sources
from orientree._checks import Floats, Mask
from orientree._maps.layers import Layer, require

_NO = ("", "no", "n", "false", "f", "0", "0.0", "none", "nan", "<na>")
#: Whether a line goes as it is drawn, and whether it goes back.
_WAYS = {
    **dict.fromkeys((*_NO, "b", "both", "reversible", "alternating"), (True, True)),
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "ft", "forward"), (True, False)),
    **dict.fromkeys(("-1", "-1.0", "tf", "t", "backward", "reverse"), (False, True)),
}


def _column(layer: Layer, column: Any, name: str) -> Any:
    """A Series: an attribute, a function of the frame, a value for each feature, or one for all."""
    if isinstance(column, str):
        if column not in layer.attributes:
            raise layer.error(f"there is no column {column!r}, only {_checks.listing(layer.attributes, 20)}")
        return layer.frame[column]
    values = _sources.aligned(column(layer.frame) if callable(column) else column, layer.frame.geometry)
    if np.ndim(values) and len(values) != len(layer.frame):
        raise ValueError(f"{name} has {len(values)} values, but there are {len(layer.frame)} features")
    return require("pandas").Series(np.broadcast_to(values, len(layer.frame)))


def _words(column: Any) -> list[str]:
    return [str(cell).strip().lower() for cell in column.tolist()]


def numbers(layer: Layer, column: Any, name: str, blank: float | None = None) -> Floats:
    """A non-negative number for each feature. `blank` stands for a missing one, if that is allowed."""
    cells = _column(layer, column, name)
    values = require("pandas").to_numeric(cells, errors="coerce").to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    if blank is not None:
        values[cells.isna().to_numpy()] = blank
    if (bad := ~(values >= 0) | (np.isinf(values) & (blank is None))).any():
        cell = cells.tolist()[bad.argmax()]
        raise layer.error(f"the {name} of {layer.features(bad)} must be a number that is not negative, not {cell!r}")
    return np.asarray(values, dtype=np.float64)


def ways(layer: Layer, column: Any) -> Mask:
    """Two columns: whether each line goes as it is drawn, and whether it goes back."""
    words = _words(_column(layer, column, "oneway"))
    if any(unknown := [word not in _WAYS for word in words]):
        raise layer.error(f"the oneway of {layer.features(unknown)} must be yes, no or -1")
    # Geofabrik's layers have B for both ways, F for forward, and T for back. Without a B, T and F are true and false.
    meanings = _WAYS | ({"f": _WAYS["ft"]} if "b" in words else {"t": _WAYS["ft"]})
    return np.array([meanings[word] for word in words], dtype=bool)


def levels(layer: Layer) -> Floats:
    """0 on the ground. For a bridge or a tunnel, its `layer` as OpenStreetMap has it, or else 1 or -1."""
    named = {str(name).lower(): layer.frame[name] for name in layer.attributes}
    level = np.zeros(len(layer.frame))
    for name, sign in ("bridge", 1), ("tunnel", -1):
        if name in named:
            level[[word not in _NO for word in _words(named[name])]] = sign
    if "layer" in named:
        stated = require("pandas").to_numeric(named["layer"], errors="coerce").fillna(0).to_numpy(dtype=np.float64)
        level = np.where((level != 0) & (stated != 0), stated, level)
    return level
