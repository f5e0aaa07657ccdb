"""Which columns of a table hold an edge's two ids, and which its weight."""

import itertools
from collections import Counter

from mr_jobs.errors import InputError
from mr_jobs.reading.delimiters import WHITESPACE
from mr_jobs.reading.graphs import column_names, lookalikes
from mr_jobs.reading.graphs.dialect import Dialect, Hints
from mr_jobs.reading.graphs.evidence import ALIKE, Column, Pair
from mr_jobs.reading.graphs.fields import is_number
from mr_jobs.reading.graphs.grid import Grid, Reading, Row

_MOST_COLUMNS = 16  # that are weighed against each other
_MOST_READINGS = 4
_USUAL_WIDTH = 4  # two ids, a weight and a time
_ROWS_BEYOND_CHANCE = 10


class Ends:
    """The rows below the header, if there is one, and the ways to read them."""

    def __init__(self, grid: Grid, names: list[str], body: list[Row], hints: Hints) -> None:
        self._grid, self._names, self._body, self._hints = grid, names, body, hints
        widths = Counter(len(row.fields) for row in body if len(row.fields) > 1)
        self.width = max(widths, key=lambda size: (widths[size], -size), default=2)
        self._widest = max([len(names), *widths, 2])
        self._rows = [row for row in body if len(row.fields) > 1]
        self._columns = _Columns(self._rows)

    def choose(self, dialect: Dialect) -> list[int]:
        """Source, target, and the weight if there is one. Notes the rest in the dialect."""
        if asked := self._hints.columns:
            used = [
                column_names.locate(n, self._names, self._widest, self._grid.name) for n in asked
            ]
        else:
            used = self._by_name() if self._names else self._by_position()
        pair = self._pair(*used[:2])
        if not self._hints.format:
            lookalikes.refuse_unlikely_ids(self._grid, self._names, self._body, pair)
        if self._hints.bipartite:
            names = [self._names[n] for n in used[:2] if n < len(self._names)]
            dialect.sides = names if len(set(names) - {""}) == 2 else dialect.sides
        elif not self._hints.format and column_names.are_two_kinds(self._names, used[:2]):
            dialect.two_kinds = True
            self._refuse_same_ids(pair)
        if used[2:]:
            cells = self._columns[used[2]].cells
            zeros = sum(is_number(cell) and not cell.strip("0.,-") for cell in cells)
            dialect.zero_share = zeros / max(1, len(cells))
        return used

    def _by_name(self) -> list[int]:
        names = self._names
        ends = list(column_names.find_ends(names) or ())
        if not ends or self._are_times(self._pair(*ends)):
            ends = self._by_other_names(ends)
        weight = column_names.find_weight(names)
        is_third = len(names) == 3 and ends == [0, 1] and not column_names.names_time(names[2])
        weight = 2 if weight is None and is_third else weight
        return ends if weight is None or weight in ends else [*ends, weight]

    def _are_times(self, pair: Pair) -> bool:
        """As `start` and `end` are, beside two other columns that are named like ids."""
        others = [name for n, name in enumerate(self._names) if n not in pair.positions]
        if not column_names.may_be_times(self._names, pair.positions):
            return False
        if all(column.span for column in pair.columns):
            is_ordered = all(int(a) < int(b) for a, b in pair.edges if is_number(a + b))
            return is_ordered and sum(map(column_names.is_column_word, others)) > 1
        return all(column.is_measure for column in pair.columns)

    def _by_other_names(self, times: list[int]) -> list[int]:
        """Where names leave a choice, two columns that alone share values hold the ids."""
        names = ["time" if n in times else name for n, name in enumerate(self._names)]
        named = [0, 1] if len(names) == 2 else column_names.possible_ids(names)
        columns = sorted({*named, *(n for n, name in enumerate(names) if name.lower() == "id")})
        pairs = self._pairs(columns if columns[1:] else list(range(self._widest)))
        sharing = [pair for pair in pairs if pair.source.values & pair.target.values]
        if len(named) == 2 and (not sharing or named in (pair.positions for pair in sharing)):
            chosen = self._pair(*named)
            if not chosen.has_measure and not any(
                column_names.names_amount(names[n]) for n in named
            ):
                return named
            raise self._unclear("a column holds amounts or times, which are seldom ids", [chosen])
        if len(sharing) == 1 and columns[1:]:
            (only,) = sharing
            is_chance = only.source.is_counter and only.positions[0] == 0 and len(self._rows) > 9
            if not is_chance and (only is pairs[0] or (only.likeness >= ALIKE and only.shared)):
                return only.positions
        question = f"the header ({', '.join(self._names)[:200]}) does not say which columns are ids"
        raise self._unclear(question, sorted(pairs, key=_promise))

    def _by_position(self) -> list[int]:
        starts = (next(n for n, cell in enumerate(row.fields) if cell) for row in self._body)
        margin = min(starts, default=0)
        if self.width - margin < 2:
            margin = 0  # a missing id, for the reader to report
        if not self._hints.format:
            self._refuse_rivals(margin)
        return list(range(margin, min(margin + 3, self._widest)))

    def _refuse_rivals(self, margin: int) -> None:
        usual, *others = self._pairs(list(range(margin, self.width)))
        rivals = [pair for pair in others if pair.outweighs(usual)]
        if self._hints.weighted and len(others) == 2 and all(c.is_small for c in usual.columns):
            rivals = []  # the user says that one of the three is a weight
        if others and not self._hints.weighted:
            third = self._columns[margin + 2]
            is_id = not all(
                map(is_number, third.values & (usual.source.values | usual.target.values))
            )
            is_long = len(self._rows) >= _ROWS_BEYOND_CHANCE
            is_index = usual.source.is_counter and (is_long or not usual.shared)
            if is_id or (is_index and not third.is_measure and len(third.values) > 1):
                rivals += [self._pair(margin + 1, margin + 2)]
        is_wide = self.width - margin > _USUAL_WIDTH and not usual.shared and usual.likeness < ALIKE
        if rivals or is_wide or usual.has_measure:
            question = "it is unclear which two fields are the ids"
            raise self._unclear(
                question, [*sorted(rivals, key=_promise)[: _MOST_READINGS - 1], usual]
            )

    def _refuse_same_ids(self, pair: Pair) -> None:
        if same := pair.source.values & pair.target.values:
            row = next(r for r, a in zip(self._rows, pair.source.cells, strict=True) if a in same)
            names, ids = (
                [cells[n] for n in pair.positions] for cells in (self._names, self._first(pair))
            )
            raise self._grid.choice(
                row,
                f"{names[0]} and {names[1]} seem to be different things, but share ids",
                Reading(
                    "--bipartite", [f"{name}:{id_}" for name, id_ in zip(names, ids, strict=True)]
                ),
                Reading("--format edges (if equal ids are one node)", ids),
            )

    def _unclear(self, question: str, pairs: list[Pair]) -> InputError:
        if not self._rows:
            return InputError(f"{self._grid.name}: {question}. Pass --columns SOURCE,TARGET.")
        readings = dict(map(self._reading, pairs[:_MOST_READINGS]))
        if self._may_be_lists():
            readings["--format adjacency"] = self._rows[0].fields
        if self._grid.delimiter == WHITESPACE and not all(c.is_numeric for c in pairs[0].columns):
            question += " (if ids hold spaces, quote them or name the --delimiter)"
        return self._grid.choice(self._rows[0], question, *map(Reading._make, readings.items()))

    def _reading(self, pair: Pair) -> Reading:
        used = pair.positions
        if self._hints.weighted:
            later_first = sorted(range(min(self._widest, _MOST_COLUMNS)), key=lambda n: n < used[0])
            named = [n for n in [column_names.find_weight(self._names)] if n is not None]
            numeric = (
                n for n in named + later_first if n not in used and self._columns[n].is_numeric
            )
            used = [*used, *itertools.islice(numeric, 1)]
        # A name that is a number would be taken for that column's position.
        by_name = all(n < len(self._names) and self._names[n].isalnum() for n in used)
        words = [self._names[n] if by_name else str(n + 1) for n in used]
        return Reading(
            f"--columns {','.join(words)}", [self._first(pair)[n] for n in pair.positions]
        )

    def _first(self, pair: Pair) -> list[str]:
        rows = (
            r.fields
            for r in self._rows
            if all("".join(r.fields[n : n + 1]) for n in pair.positions)
        )
        return next(rows, [""] * self._widest)

    def _may_be_lists(self) -> bool:
        is_text = bool(self._grid.sample.lines) and not self._names and not self._hints.weighted
        columns = [self._columns[n] for n in range(min(self.width, _MOST_COLUMNS))]
        is_one_kind = len({(column.is_numeric, column.is_measure) for column in columns}) == 1
        return is_text and is_one_kind and len(columns[0].values) == len(self._rows)

    def _pairs(self, positions: list[int]) -> list[Pair]:
        return [self._pair(*two) for two in itertools.combinations(positions[:_MOST_COLUMNS], 2)]

    def _pair(self, source: int, target: int) -> Pair:
        return Pair(self._columns, source, target)


class _Columns(dict[int, Column]):
    """Each is made when it is first asked for: a row may have millions."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows

    def __missing__(self, position: int) -> Column:
        return self.setdefault(position, Column(self._rows, position))


def no_weights(file: str) -> InputError:
    return InputError(
        f"{file} has no weight column. "
        "Name one with --columns SOURCE,TARGET,WEIGHT, or run without weights."
    )


def _promise(pair: Pair) -> tuple[bool, bool, int]:
    return pair.likeness < ALIKE, not pair.shared, -len(pair.ids)
