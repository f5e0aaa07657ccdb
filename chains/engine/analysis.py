"""An analysis is one function. Its command, its Python function and its method come from it."""

import contextlib
import functools
import inspect
from collections.abc import Callable
from typing import Any, ClassVar, Concatenate, ParamSpec, Protocol, TypeVar, cast, overload

from chains.commands import Files, Inputs, Output, command
from chains.engine.chain import Chain
from chains.engine.hand_over import hand_over
from chains.engine.job_output import JobOutput
from chains.engine.opening import open_chain
from chains.engine.output.result import Result
from chains.runners.job import HandOver

Keywords = ParamSpec("Keywords")


class Call(contextlib.ExitStack):
    """The input of an analysis, with its options and its output."""

    takes: ClassVar[Any] = Files

    def __init__(self, command: str, inputs: Any, output: Output, options: dict[str, Any]) -> None:
        super().__init__()
        self._command, self._inputs, self.output = command, inputs, output
        self.options = options  # which `--resume` compares

    @functools.cached_property
    def chain(self) -> Chain:
        """It opens on first use, so that an analysis can check its options before any work."""
        opening = open_chain(self._command, self._inputs, self.output, self.options)
        chain = self.enter_context(opening)
        self.callback(chain.release_tables)
        return chain

    def answer(self, analyse: Callable[[Any], JobOutput | Result]) -> Result:
        """*analyse* can be pickled, for a driver on the cluster."""
        with contextlib.suppress(HandOver):
            return self._answer(analyse)
        return hand_over(self.chain, type(self), analyse)

    def _answer(self, analyse: Callable[[Any], JobOutput | Result]) -> Result:
        answer = analyse(self)
        return answer if isinstance(answer, Result) else self.chain.finish(answer)


AnyCall = TypeVar("AnyCall", bound=Call)


class Method(Protocol[Keywords]):
    def __call__(
        self, output: Output = None, *args: Keywords.args, **kwargs: Keywords.kwargs
    ) -> Result: ...


class Analysis(Protocol[Keywords]):
    """The type of a function whose first argument may be a `Graph`, which so has it as a method."""

    def __call__(
        self, inputs: Inputs, output: Output = None, *args: Keywords.args, **kwargs: Keywords.kwargs
    ) -> Result: ...

    @overload
    def __get__(self, graph: None, owner: type) -> "Analysis[Keywords]": ...
    @overload
    def __get__(self, graph: object, owner: type) -> Method[Keywords]: ...


def analysis(
    *examples: str,
    name: str | None = None,
) -> Callable[[Callable[Concatenate[AnyCall, Keywords], JobOutput | Result]], Analysis[Keywords]]:
    """Declares a function of a `Call` and keywords, which gives the job that writes its rows."""

    def declare(analyse: Any) -> Any:
        first, *keywords = inspect.signature(analyse).parameters.values()

        def function(inputs: Any, output: Output = None, **given: Any) -> Result:
            options = (analyse.__kwdefaults__ or {}) | given
            with first.annotation(analyse.__name__, inputs, output, options) as call:
                result: Result = call.answer(functools.partial(analyse, **given))
                return result

        inputs, output, _ = inspect.signature(function).parameters.values()
        inputs = inputs.replace(annotation=first.annotation.takes)
        made = cast(Any, functools.update_wrapper(function, analyse))
        made.__signature__ = inspect.Signature(
            [inputs, output, *keywords], return_annotation=Result
        )
        analyse.__qualname__ += ".__wrapped__.__wrapped__"  # where pickle finds it
        return command(*examples, name=name)(made)

    return declare
