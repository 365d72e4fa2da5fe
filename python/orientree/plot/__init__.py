"""Pictures of results. Each function needs matplotlib, draws on `ax` or on a new figure, and returns the axes."""

from orientree.plot._curve import curve
from orientree.plot._history import history
from orientree.plot._tree import tree

__all__ = ["curve", "history", "tree"]
