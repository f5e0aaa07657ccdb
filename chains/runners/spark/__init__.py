"""Spark. pyspark is an extra, so only `application.py` imports it, and only when asked."""
