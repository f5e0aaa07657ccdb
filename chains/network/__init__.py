"""A chain for each analysis of a network's structure."""
