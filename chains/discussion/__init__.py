"""A chain for each analysis of discussions, and the means to build one in Python."""
