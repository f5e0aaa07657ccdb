"""The `export` command, and a writer for each kind of target."""
