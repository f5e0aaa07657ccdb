"""The loaded graph: its loader, its tables, and the bases of the jobs that work on it."""

from mr_jobs.graph.csr import KernelLists, Lists
from mr_jobs.graph.fixed_point import SETTLED, Settling, settled
from mr_jobs.graph.labels import Labels, WriteLabels
from mr_jobs.graph.own_nodes import OutEdges, OwnNodes, check_found, totals_of
from mr_jobs.graph.partition import (
    IN,
    OUT,
    Graph,
    GraphJob,
    Names,
    Traits,
    fits_one_task,
    write_by_node,
)
from mr_jobs.graph.reverse_index import Listen, Listeners
from mr_jobs.graph.script import SinglePass
from mr_jobs.graph.starts import Starts
from mr_jobs.graph.vertex_program import MAX_ITERATIONS, State, VertexProgram

__all__ = [
    "IN",
    "MAX_ITERATIONS",
    "OUT",
    "SETTLED",
    "Graph",
    "GraphJob",
    "KernelLists",
    "Labels",
    "Listen",
    "Listeners",
    "Lists",
    "Names",
    "OutEdges",
    "OwnNodes",
    "Settling",
    "SinglePass",
    "Starts",
    "State",
    "Traits",
    "VertexProgram",
    "WriteLabels",
    "check_found",
    "fits_one_task",
    "settled",
    "totals_of",
    "write_by_node",
]
