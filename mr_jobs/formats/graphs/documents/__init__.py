"""Formats that one task reads whole, since their parts refer to each other."""
