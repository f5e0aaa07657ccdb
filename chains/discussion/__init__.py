"""A chain for each analysis of discussions."""
