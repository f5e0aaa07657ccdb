"""Training and judging stance models."""

from chains.discussion.stance.commands import stance_evaluate, stance_train

__all__ = ["stance_evaluate", "stance_train"]
