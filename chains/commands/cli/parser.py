"""Builds the argument parser from the commands' signatures."""

import argparse
import csv
import difflib
import importlib.util
import inspect
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from chains.commands.declaration import COMMANDS, Command, Parameter
from chains.runners.mrjob_options import mrjob_switches
from chains.version import VERSION
from mr_jobs.errors import InputError

_ABOUT = "Social-network analysis as mrjob jobs: one command on a laptop, on Hadoop and on EMR."
_MRJOB_NOTE = "mrjob's own options work too, such as -c FILE, -D KEY=VALUE and --num-cores N."
# By a command's name, or else its package.
_SUBJECTS = {
    "profile": "start here", "network": "networks", "influence": "influence",
    "discussion": "discussions", "stance": "discussions", "results": "results",
    "graph": "stored graphs and your own analyses", "health": "clusters", "runners": "clusters",
}  # fmt: skip


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.endswith("expected one argument"):
            message += "; join a value that starts with a dash to its flag, as in --for=-a"
        if message.startswith("unrecognized arguments: --top"):
            message += "; for more rows pass -o DIR, then run `socialmr show DIR --top N`"
        if re.match(
            r"unrecognized arguments: .*(passw|secret|token|://\S*@)", message, re.I | re.S
        ):
            message = "a password is never an argument, where others could read it"
        raise InputError(f"{message}. See `{self.prog} --help`.")


class _ToMrjob(argparse.Action):
    def __call__(self, _: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        words = [option_string] if self.nargs == 0 else [f"{self.option_strings[-1]}={values}"]
        namespace.mrjob_options = [*getattr(namespace, "mrjob_options", ()), *words]


def overview() -> str:
    lines = ["usage: socialmr COMMAND INPUT... [-o DIR] [-r RUNNER] [options]", "", _ABOUT]
    by_heading: dict[str, list[str]] = {heading: [] for heading in _SUBJECTS.values()}
    for name, command in sorted(COMMANDS.items()):
        subject = name if name in _SUBJECTS else command.function.__module__.split(".")[1]
        about = _description(command).splitlines()[0]
        by_heading[_SUBJECTS[subject]].append(f"  {name:<16}{about}")
    for heading, commands in by_heading.items():
        lines += ["", f"{heading}:", *commands]
    lines += ["", "example:", f"  {COMMANDS['profile'].examples[0]}", ""]
    lines += ["RUNNER is local (the default), inline, hadoop, emr or spark."]
    return "\n".join([*lines, "`socialmr COMMAND --help` has each command's options."])


def parse(words: Sequence[str]) -> tuple[Command, dict[str, Any]]:
    """The command, and the arguments that were given for it."""
    if list(words) == ["--version"]:
        print(f"socialmr {VERSION}")
        raise SystemExit(0)
    _declare("".join(words[:1]))
    for length in (2, 1):
        if command := COMMANDS.get(" ".join(words[:length])):
            parser = _command_parser(command)
            return command, vars(parser.parse_intermixed_args(words[length:]))
    if not words or {"-h", "--help"} & set(words[:2]) or words[0] == "help":
        print(overview())
        raise SystemExit(0 if words else 2)
    near = [name for name in COMMANDS if name.startswith(f"{words[0]} ")]
    near = near or difflib.get_close_matches(words[0], COMMANDS, 1)
    hint = f"Did you mean {' or '.join(near)}?" if near else "`socialmr --help` lists them."
    raise InputError(f"There is no command {words[0]!r}. {hint}")


def _declare(name: str) -> None:
    """To import all commands would add a third to a small analysis."""
    if name.isidentifier() and importlib.util.find_spec(module := f"chains.network.{name}"):
        importlib.import_module(module)
    if name not in COMMANDS:
        importlib.import_module("chains.api")


def _description(command: Command) -> str:
    return inspect.getdoc(command.function) or ""


def _command_parser(command: Command) -> _Parser:
    parameters = command.parameters.values()
    takes_mrjob = "mrjob_options" in command.parameters
    examples = "\n".join(["example:", *(f"  {example}" for example in command.examples)])
    positional = " ".join(
        f"{p.flag.metavar}{'...' * p.takes_several}" for p in parameters if p.is_positional
    )
    parser = _Parser(
        prog=f"socialmr {command.name}",
        usage=f"%(prog)s {positional} [options]",
        description=f"{_description(command)}\n\n{examples}",
        epilog=_MRJOB_NOTE if takes_mrjob else None,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    shared = parser.add_argument_group(
        "input and running" if "runner" in command.parameters else "more options"
    )
    groups: dict[str, Any] = {"options": parser, "shared": shared}
    for parameter in parameters:
        if parameter.group in groups:
            _add(groups[parameter.group], parameter)
    parser.add_argument("--json", action="store_true", help="print the summary as one JSON object")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    for spellings, takes_value in mrjob_switches().items() if takes_mrjob else ():
        if not set(spellings) & set(parser._option_string_actions):
            count = None if takes_value else 0
            parser.add_argument(*spellings, action=_ToMrjob, nargs=count, help=argparse.SUPPRESS)
    return parser


def _add(group: Any, parameter: Parameter) -> None:
    flag, name = parameter.flag, parameter.name
    text = flag.help.replace("%", "%%")
    if parameter.is_positional:
        nargs = "+" if parameter.takes_several else None
        group.add_argument(name, metavar=flag.metavar, nargs=nargs, help=text)
    elif parameter.kind is bool:
        group.add_argument(*parameter.spellings, dest=name, action="store_true", help=text)
        if flag.opposite:
            group.add_argument(flag.opposite, dest=name, action="store_false")
    else:
        required = parameter.default is inspect.Parameter.empty
        has_default = not required and not isinstance(parameter.default, tuple | None)
        action = "append" if flag.is_repeated else "store"
        group.add_argument(
            *parameter.spellings,
            dest=name,
            action="extend" if parameter.kind is list else action,
            type=_comma_list if parameter.kind is list else parameter.kind,
            choices=parameter.choices or None,
            metavar=flag.metavar,
            required=required,
            **{} if flag.alone is None else {"nargs": "?", "const": flag.alone},
            help=f"{text} (default: {parameter.default})" if has_default else text,
        )


def _comma_list(word: str) -> list[str]:
    """Ids separated by commas; one that holds a comma is quoted as in CSV."""
    try:
        return [item for item in next(csv.reader([word], skipinitialspace=True)) if item]
    except csv.Error:
        raise argparse.ArgumentTypeError("put an id with a line break in double quotes") from None
