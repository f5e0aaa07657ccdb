"""The `socialmr` command."""
