"""Judging a sample of rows and fields: where the edges start, and which fields they are."""
