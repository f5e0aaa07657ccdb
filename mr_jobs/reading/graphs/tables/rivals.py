"""Asks the user which columns are the ids, with the first edge and the flags of each choice."""

from dataclasses import dataclass
from difflib import SequenceMatcher

from mr_jobs.reading import WHITESPACE, InputError
from mr_jobs.reading.graphs import column_names
from mr_jobs.reading.graphs.tables.evidence import ALIKE, Columns, Pair
from mr_jobs.reading.graphs.tables.grid import Grid, Reading

_MOST_RIVALS = 3


@dataclass
class Rivals:
    grid: Grid
    names: list[str]
    columns: Columns
    width: int
    weighted: bool

    def ask(self, question: str, pairs: list[Pair], usual: Pair | None = None) -> InputError:
        if not (rows := self.columns.rows):
            return InputError(f"{self.grid.name}: {question}. Pass --columns SOURCE,TARGET.")
        best = sorted([pair for pair in pairs if pair.likeness] or pairs, key=self._unlikeliness)
        shown = best[:_MOST_RIVALS] + ([usual] if usual else [])
        readings = {self._flags(pair): pair.first_edge for pair in shown}
        if self._may_be_lists():
            readings["--format adjacency"] = rows[0].fields
        if self.grid.delimiter == WHITESPACE and not all(c.is_numeric for c in shown[0].columns):
            question += " (if ids hold spaces, quote them or name the --delimiter)"
        return self.grid.choice(rows[0], question, *map(Reading._make, readings.items()))

    def ask_for_sides(self, pair: Pair) -> InputError:
        left, right = (self.names[n] for n in pair.positions)
        place = next(n for n, id_ in enumerate(pair.source.cells) if id_ in pair.target.values)
        apart = [f"{side}:{id_}" for side, id_ in zip((left, right), pair.first_edge, strict=False)]
        return self.grid.choice(
            self.columns.rows[place],
            f"{left} and {right} seem to be different things, but share ids",
            Reading("--bipartite", apart),
            Reading("--format edges (if equal ids are one node)", pair.first_edge),
        )

    def _unlikeliness(self, pair: Pair) -> tuple[bool, bool, bool, int]:
        """Ends tend to be named alike, as `home_team` and `away_team` are."""
        names = [name[:100] for n in pair.positions for name in self.names[n : n + 1]]
        are_twins = len(names) == 2 and SequenceMatcher(a=names[0], b=names[1]).ratio() > ALIKE
        return (
            not (are_twins and pair.shared),
            pair.likeness < ALIKE,
            not pair.shared,
            -len(pair.ids),
        )

    def _flags(self, pair: Pair) -> str:
        used = pair.positions + (self._weight_beside(pair) if self.weighted else [])
        by_name = all(n < len(self.names) and self.names[n].isalnum() for n in used)
        return "--columns " + ",".join(self.names[n] if by_name else str(n + 1) for n in used)

    def _weight_beside(self, pair: Pair) -> list[int]:
        """The column that is named so, or else a numeric one, if possible after the ids."""
        named = column_names.find_weight(self.names)
        others = [c for c in self.columns.among(range(self.width)) if c not in pair.columns]
        numeric = [column.position for column in others if column.is_numeric]
        return sorted(numeric, key=lambda n: (n != named, n < pair.positions[0]))[:1]

    def _may_be_lists(self) -> bool:
        if not self.grid.is_delimited or self.weighted or self.width < 3:
            return False
        columns = self.columns.among(range(self.width))
        if any(column.is_measure for column in columns):
            return False
        if self.names:
            return column_names.names_nominations(self.names)
        kinds = {column.is_numeric for column in columns}
        return len(kinds) == 1 and len(self.columns[0].values) == len(self.columns.rows)
