"""Showing, reporting and exporting results."""

from chains.results.exporting.export import export
from chains.results.show import show

__all__ = ["export", "show"]
