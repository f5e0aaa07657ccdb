"""A chain for each analysis of discussions, and the means to build one in Python."""

from chains.discussion.builder import Discussion, Link, Message
from chains.discussion.defeaters import defeaters
from chains.discussion.discussions import discussions
from chains.discussion.distances import distances

__all__ = ["Discussion", "Link", "Message", "defeaters", "discussions", "distances"]
