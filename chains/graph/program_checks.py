"""What is wrong with a user's vertex program or its settings, before any job runs."""

import difflib
import inspect
import json
from collections.abc import Mapping, Sequence
from typing import Any, get_origin

import numpy as np

from mr_jobs.errors import InputError
from mr_jobs.graph import VertexProgram

_OPTIONAL = ("first_state", "message", "along_edges", "combine", "is_done", "has_row", "columns")
_SET_BY_CHAINS: tuple[str, ...] = (
    "nodes",
    "directed",
    "partitions",
    "superstep",
    "iteration",
    "totals",
)
_SET_BY_CHAINS += (
    "most_updates",
    "stops_when_done",
    "stage_tag",
    "is_finished",
    "is_loop",
    "period",
    "home",
)
_COMBINERS = (np.add, np.minimum, np.maximum, np.multiply, np.bitwise_or, np.bitwise_and)
_JSON_TYPES: dict[Any, Any] = {kind: kind for kind in (bool, int, str, list, dict)}
_JSON_TYPES[float] = int | float


def check_program(job: type[VertexProgram]) -> None:
    if not issubclass(job, VertexProgram):
        raise InputError(f"{job.__name__} is no vertex program. Derive it from VertexProgram.")
    defaults = [name for name in _OPTIONAL if name not in vars(job)]
    for name in vars(job).keys() - {*dir(VertexProgram), *job.own_settings()}:
        if meant := name[0] != "_" and difflib.get_close_matches(name, defaults, 1, 0.8):
            raise job.fault(f"defines {name}. Name it {meant[0]}, or _{name} if it is a helper")
    if taken := [name for name in _SET_BY_CHAINS if name in vars(job)]:
        raise job.fault(f"defines `{taken[0]}`, which the chain sets. See docs/programs.md")
    if not job.overrides("update"):
        raise job.fault("needs a method update(state, combined, nodes)")
    is_method = inspect.isfunction(job.combine) and not job.overrides("along_edges")
    if not is_method and job.combine not in _COMBINERS:
        raise job.fault(f"needs as `combine` NumPy's {', '.join(u.__name__ for u in _COMBINERS)}")
    if job.overrides("along_edges") > job.weighted or (job.weighted and job.both_ways):
        raise job.fault("must be `weighted` to have along_edges, and then cannot go `both_ways`")
    if job.overrides("sends_against_edges") and (job.weighted or is_method):
        raise job.fault("can send against edges only without weights, and combined by a ufunc")
    kinds, names = list(job.columns.values()), {*filter(str.isidentifier, job.columns)} - {"id"}
    if not 0 < len(names) == len(kinds) or not (kinds == [str] or set(kinds) <= {int, float}):
        raise job.fault("needs `columns` named by words: of int or float, or one of str")
    if job.ranking.removeprefix("-") not in ("", *names):
        raise job.fault("needs a column as its `ranking`, with - for the highest first")


def checked_settings(
    job: type[VertexProgram], given: Sequence[str] | Mapping[str, Any]
) -> dict[str, Any]:
    """On the command line, a setting that is not text is spelled as JSON."""
    kinds = job.own_settings()
    is_spelled = not isinstance(given, Mapping)
    pairs = given.items() if isinstance(given, Mapping) else (g.partition("=")[::2] for g in given)
    settings = {}
    for name, value in pairs:
        if name not in kinds:
            known = ", ".join(kinds) or "none: annotate an attribute to make one"
            raise InputError(f"{job.__name__} has no setting {name!r}. It has {known}.")
        is_text = kinds[name] in (str, str | None)
        try:
            settings[name] = json.loads(value if is_spelled and not is_text else json.dumps(value))
            kind = get_origin(kinds[name]) or kinds[name]
            fits = kind not in _JSON_TYPES or isinstance(settings[name], _JSON_TYPES[kind])
        except (TypeError, ValueError):
            fits = False
        if not fits:
            wanted = inspect.formatannotation(kinds[name])
            raise InputError(f"The setting {name} is {value!r}. Give it as {wanted}, in JSON.")
        settings[name] = float(settings[name]) if kind is float else settings[name]
    if unset := [name for name in kinds if name not in settings and not hasattr(job, name)]:
        raise InputError(f"{job.__name__} needs a value. Pass --set {unset[0]}=VALUE.")
    return settings
