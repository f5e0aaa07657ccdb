"""Downloading a conversation."""
