"""Showing, reporting and exporting results."""
