"""Showing classes under the names by which users import them."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any


def adopt_classes(namespace: Mapping[str, Any]) -> None:
    """Makes a public module the `__module__` of the classes in its `__all__`, for tracebacks, `help` and pickles."""
    for name in namespace["__all__"]:
        if isinstance(value := namespace[name], type):
            # `typing.get_type_hints` looks up an annotation's names in `__module__`, so they are resolved first.
            value.__annotations__ = inspect.get_annotations(value, eval_str=True)
            value.__module__ = namespace["__name__"]
