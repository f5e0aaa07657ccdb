"""Declares a Python function as a command. Its signature is also its command line.

Positional parameters become arguments, and keywords annotated with a `Flag` become options.
Both ways of calling it get the same checks. Its module, run as a script, is the command.
"""

import contextlib
import datetime
import functools
import inspect
import os
import sys
import types
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, ParamSpec, TypeVar, get_args, get_origin

from typing_extensions import get_type_hints

from chains.commands.values import id_text, is_number, plain
from mr_jobs.errors import InputError

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_PACKAGE = Path(__file__).parents[1]


@dataclass(frozen=True)
class Flag:
    help: str
    metavar: str | None = None
    names: tuple[str, ...] = ()  # instead of the parameter's own name
    opposite: str | None = None  # the flag that means False
    low: float | None = None
    high: float | None = None
    is_repeated: bool = False
    alone: str | None = None  # its value, if it may be given without one


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Any  # bool, int, float, str, list (of text), or None for anything else
    choices: tuple[str, ...]
    flag: Flag
    default: Any = None  # inspect.Parameter.empty if required
    is_positional: bool = False
    group: str = "options"
    other_kinds: tuple[Any, ...] = ()  # that only Python can pass

    @property
    def spellings(self) -> tuple[str, ...]:
        return self.flag.names or ("--" + self.name.replace("_", "-"),)

    @property
    def takes_several(self) -> bool:
        return self.name == "inputs" or self.flag.is_repeated

    def accept(self, given: Any) -> Any:
        """The value as the command line would have given it."""
        if self.kind is None or (given is None and self.default is None):
            return given
        if self.kind is list:
            return self._list(given)
        value, flag = plain(given), self.spellings[-1]
        if self.choices and value not in self.choices:
            raise InputError(f"{flag} must be one of {', '.join(self.choices)}, not {value!r}.")
        if self.kind is bool and not isinstance(value, bool):
            raise InputError(f"{self.name} must be True or False, not {value!r}.")
        if self.kind in (int, float):
            self._check_number(value)
        if self.kind is str and isinstance(value, datetime.date):
            return value.isoformat()
        if self.kind is str and is_number(value) and float not in self.other_kinds:
            return id_text(value) or str(value)
        return value

    def _check_number(self, value: Any) -> None:
        low, high = self.flag.low, self.flag.high
        fits = is_number(value) and isinstance(value, int | self.kind) and abs(value) < 2**63
        if not fits or (low is not None and value < low) or (high is not None and value > high):
            limits = f" from {low} to {high}" if high is not None else f", {low} or more"
            what = "a whole number" if self.kind is int else "a number"
            raise InputError(
                f"{self.spellings[-1]} must be {what}{limits * (low is not None)}, not {value!r}."
            )

    def _list(self, given: Any) -> Any:
        value = plain(given)
        if Mapping in self.other_kinds:
            if isinstance(value, Mapping):
                return value
            if hasattr(given, "iloc") and any(map(is_number, value)):
                raise InputError(f"Give {self.name} the Series' tolist(), or else its to_dict().")
        items = [value] if is_number(value) else value
        is_list = isinstance(items, Iterable) and not isinstance(items, str | bytes | Mapping)
        if float in self.other_kinds:
            with contextlib.suppress(TypeError, ValueError):
                if is_list:
                    return list(map(float, items))
            raise InputError(f"{self.spellings[-1]} must be numbers, not {repr(value)[:80]}.")
        if not is_list or None in (texts := [id_text(plain(item)) for item in items]):
            raise InputError(
                f"{self.name} must be a list of strings or whole numbers, not {repr(value)[:80]}."
            )
        return texts


@dataclass(frozen=True)
class Command:
    name: str  # two words for a subcommand
    function: Callable[..., Any]
    examples: tuple[str, ...]

    @property
    def parameters(self) -> dict[str, Parameter]:
        return _parameters_of(self.function)


COMMANDS: dict[str, Command] = {}


class EarlyResult(Exception):
    """Ends a command that has nothing to run: a dry run, or the resumption of a finished one."""

    def __init__(self, result: Any) -> None:
        self.result = result


def checked(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Gives a function's keywords the checks that the command line makes."""

    @functools.wraps(function)
    def checking(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
        for key, value in kwargs.items():
            if key not in (parameters := _parameters_of(function)):
                raise TypeError(f"{function.__qualname__}() has no argument {key!r}")
            kwargs[key] = parameters[key].accept(value)
        try:
            return function(*args, **kwargs)
        except EarlyResult as early:
            return typing.cast(Value, early.result)

    return checking


def command(
    *examples: str, name: str | None = None
) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value]]:
    def register(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
        declared = Command(name or function.__name__.replace("_", "-"), checked(function), examples)
        COMMANDS[declared.name] = declared
        file = Path(inspect.getfile(inspect.unwrap(function)))
        if function.__module__ == "__main__" and _PACKAGE in file.parents:
            # Afresh, because the command tunes its process before NumPy is loaded.
            words = ["-m", "chains", *declared.name.split(), *sys.argv[1:]]
            os.execv(sys.executable, [sys.executable, *words])
        return declared.function

    return register


@functools.cache
def _parameters_of(function: Callable[..., Any]) -> dict[str, Parameter]:
    found: list[Parameter] = []
    for name, given in inspect.signature(function).parameters.items():
        if given.kind is given.VAR_KEYWORD:
            shared = get_type_hints(get_args(given.annotation)[0], include_extras=True)
            found += [_parameter(key, hint, group="shared") for key, hint in shared.items()]
        elif given.kind is not given.VAR_POSITIONAL:
            required = given.default is given.empty and given.kind is not given.KEYWORD_ONLY
            details = {"default": given.default, "is_positional": required}
            found.append(_parameter(name, given.annotation, **details))
    return {parameter.name: parameter for parameter in found}


def _parameter(name: str, hint: Any, **details: Any) -> Parameter:
    if get_origin(hint) is not Annotated:
        return Parameter(name, bool if hint is bool else None, (), Flag(""), group="python")
    kind, flag = get_args(hint)
    if get_origin(kind) in (typing.Union, types.UnionType):
        kind, *others = get_args(kind)
        details["other_kinds"] = tuple(get_origin(other) or other for other in others)
    if get_origin(kind) is Literal:
        return Parameter(name, str, get_args(kind), flag, **details)
    if get_origin(kind) is Sequence:
        details.setdefault("other_kinds", get_args(kind))
        return Parameter(name, list, (), flag, **details)
    return Parameter(name, kind if kind in (bool, int, float, str) else None, (), flag, **details)
