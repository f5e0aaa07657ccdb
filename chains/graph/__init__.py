"""Loading a graph, and running vertex programs on it."""

from chains.graph.direction import Follows
from chains.graph.input import GraphInput
from chains.graph.iterating import converge, load_for, most_arcs, settle, write_state

__all__ = ["Follows", "GraphInput", "converge", "load_for", "most_arcs", "settle", "write_state"]
