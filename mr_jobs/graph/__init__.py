"""The loaded graph: its loader, its tables, and the bases of the jobs that work on it."""

from mr_jobs.graph.csr import Csr, KernelCsr
from mr_jobs.graph.fixed_point import SETTLED, FixedPointProgram, settled
from mr_jobs.graph.labels import Labels, WriteLabels
from mr_jobs.graph.own_nodes import OutEdges, OwnNodes, check_found, totals_of
from mr_jobs.graph.partition import (
    IN,
    OUT,
    GraphJob,
    GraphPartition,
    NodeAttributes,
    NodeIds,
    fits_one_task,
    write_by_node,
)
from mr_jobs.graph.reverse_index import BuildReverseIndex, ReverseIndex
from mr_jobs.graph.script import SinglePass
from mr_jobs.graph.starts import Starts
from mr_jobs.graph.vertex_program import MAX_ITERATIONS, State, VertexProgram

__all__ = [
    "IN",
    "MAX_ITERATIONS",
    "OUT",
    "SETTLED",
    "BuildReverseIndex",
    "Csr",
    "FixedPointProgram",
    "GraphJob",
    "GraphPartition",
    "KernelCsr",
    "Labels",
    "NodeAttributes",
    "NodeIds",
    "OutEdges",
    "OwnNodes",
    "ReverseIndex",
    "SinglePass",
    "Starts",
    "State",
    "VertexProgram",
    "WriteLabels",
    "check_found",
    "fits_one_task",
    "settled",
    "totals_of",
    "write_by_node",
]
