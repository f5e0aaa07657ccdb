"""A chain for each analysis of influence."""
