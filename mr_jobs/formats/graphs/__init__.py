"""Graph files: working out their format, and reading their edges."""
