"""The graph loader and the analyses of a network's structure."""
