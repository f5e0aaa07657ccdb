"""UCINET's DL format: a matrix, an edge list or node lists, with or without labels."""

import re

from mr_jobs.formats import BadRow
from mr_jobs.formats.graphs.documents.document import Document, labels_or, words_of
from mr_jobs.formats.graphs.numbered import read_index

_LABELS = re.compile(r"(?i)\b(?:(row|col|matrix|level)(?:umn)?\s+)?labels\s*:")
_SETTING = re.compile(r"\b(n|nr|nc|nm|format|diagonal)\b[\s=]*(\w+)")
_EMBEDDED = re.compile(r"(?i)\b(?:(?:row|col|column)\s+)?labels\s+embedded\s*:?")
_FORMATS = {"fullmatrix": "fm", "edgelist1": "el1", "nodelist1": "nl1"}


def read_ucinet(document: Document) -> None:
    text, text.row = document.text, 1
    content = re.sub(r'("[^"]*")|,', lambda found: found[1] or " ", text.content())
    head, *data = re.split(r"(?i)\bdata\s*:", content, maxsplit=1)
    start, (head, is_embedded) = head.count("\n") + 1, _EMBEDDED.subn("", head)
    settings, *lists = _LABELS.split(head)
    told = {"n": "", "nm": "1", "format": "fm"} | dict(_SETTING.findall(settings.lower()))
    form = _FORMATS.get(told["format"], told["format"])
    is_plain = form in _FORMATS.values() and told["nm"] == "1" and told.get("diagonal") != "absent"
    if not (data and told["n"].isdecimal() and is_plain):
        needed = "`n=`, `data:` and one fullmatrix, edgelist1 or nodelist1"
        raise text.error(f"DL is read with {needed}. Export one relation so, or as CSV.")
    document.check_size(nodes := int(told["n"][:18]))
    named = zip(lists[::2], lists[1::2], strict=True)
    given = {(axis or "row").lower(): words_of(labels) for axis, labels in named}
    axes = [given[axis] for axis in ("row", "col") if axis in given]
    if any(len(labels) != nodes for labels in axes):
        raise text.error(f"the labels do not name {nodes:,} nodes. Correct the list.")
    each_axis = [list(map(str, labels_or(range(1, nodes + 1), labels))) for labels in axes or [[]]]
    ids, columns = each_axis[0], each_axis[-1]
    rows = [(n, words_of(row)) for n, row in enumerate(data[0].split("\n"), start) if row.strip()]
    if is_embedded:  # UCINET ignores the case of labels
        spelled = {label.lower(): label for label in (ids if axes else ())}
        rows = [(n, [spelled.setdefault(w.lower(), w) for w in words]) for n, words in rows]
    document.add_nodes(ids if axes or not is_embedded else ())
    if form == "fm" and is_embedded and rows:
        document.add_cells([words.pop(0) for _, words in rows[1:]], rows[0][1], rows[1:])
    elif form == "fm":
        document.add_cells(ids, columns, rows)
    else:
        for text.row, words in rows:
            with text.rejecting(" ".join(words)):
                if form == "el1" and len(words) > 3:
                    raise BadRow(f"expected 3 fields but found {len(words)}")
                ends = words[:2] if form == "el1" else words
                ends = ends if is_embedded else [ids[read_index(end, nodes) - 1] for end in ends]
                document.add_nodes(ends[:1])
                for target in ends[1:]:
                    document.add_edge(ends[0], target, next(iter(words[len(ends) :]), None))
