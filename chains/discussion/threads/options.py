"""The options that the discussion commands share."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

from chains.commands import Flag, Path
from chains.commands.options import RunOptions
from mr_jobs.discussion.threads.whole import SPREAD_ABOVE


class DiscussionOptions(RunOptions, total=False):
    format: Annotated[
        Literal["json", "table", "kialo", "aif", "apx", "tgf", "af"] | None,
        Flag("override the detected format"),
    ]
    fields: Annotated[
        Sequence[str] | Mapping[str, str] | None,
        Flag("name a table's columns or JSON keys, as in id=Nr,parent=Antwort", "PART=NAME,..."),
    ]
    labels: Annotated[Path | None, Flag("intentions, as rows of from, to, intention", "FILE")]
    stance_model: Annotated[
        Path | None, Flag("label links with this model, not the built-in classifier", "FILE")
    ]
    min_confidence: Annotated[float, Flag("leave weaker predictions at none", "P", low=0, high=1)]
    no_stance: Annotated[bool, Flag("predict no intentions")]
    intentions: Annotated[
        Sequence[str] | None, Flag("keep only these links, and the messages on them", "A,B")
    ]
    mentions: Annotated[
        Literal["latest", "all"] | None,
        Flag(
            "link a mention to the author's latest ancestor (default), or to all earlier messages"
        ),
    ]
    no_floor: Annotated[bool, Flag("keep the fraction of computed weights")]
    spread_above: Annotated[
        int,
        Flag(f"spread larger discussions over partitions (default: {SPREAD_ABOVE})", "N", low=1),
    ]
