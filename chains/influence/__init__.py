"""A chain for each analysis of how influence spreads."""
