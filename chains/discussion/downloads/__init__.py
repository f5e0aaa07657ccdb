"""Downloading a conversation."""

from chains.discussion.downloads.command import fetch

__all__ = ["fetch"]
