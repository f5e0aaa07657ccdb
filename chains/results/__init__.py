"""Showing, reporting and exporting results."""

from chains.results.exporting.export import export
from chains.results.profile import profile
from chains.results.reporting.report import report
from chains.results.show import show

__all__ = ["export", "profile", "report", "show"]
