"""Hadoop configuration files, and the tool that runs a cluster on one machine."""
