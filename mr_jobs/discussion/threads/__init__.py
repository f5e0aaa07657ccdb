"""Loaded discussions: the jobs that link messages into threads, and their tables."""

from mr_jobs.discussion.threads.job import DiscussionJob
from mr_jobs.discussion.threads.tables import LINKED, Contents, Incoming, LinkDetails, Links, Posts

__all__ = ["LINKED", "Contents", "DiscussionJob", "Incoming", "LinkDetails", "Links", "Posts"]
