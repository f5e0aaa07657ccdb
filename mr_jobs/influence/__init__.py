"""Impact, cascades and seed sets."""
