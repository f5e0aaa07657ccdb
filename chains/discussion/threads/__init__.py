"""Loading discussions."""
