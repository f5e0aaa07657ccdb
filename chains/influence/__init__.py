"""A chain for each analysis of how influence spreads."""

from chains.influence.cascade import cascade
from chains.influence.impact import impact
from chains.influence.influencers import influencers
from chains.influence.seeds import seeds

__all__ = ["cascade", "impact", "influencers", "seeds"]
