from tests.results.conftest import hostile_graph, ranks

__all__ = ["hostile_graph", "ranks"]
