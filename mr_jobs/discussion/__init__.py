"""Discussions: their messages, distances and verdicts."""
