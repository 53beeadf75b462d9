"""What `ratquad rule` and `ratquad plot` share: the options that choose a rule, and warnings."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import click

from ratquad_mp.cli import common
from ratquad_mp.errors import InputError
from ratquad_mp.measures.text import measure_from_text
from ratquad_mp.orthopoly.discrete import PROCEDURES
from ratquad_mp.rules.construction import METHODS
from ratquad_mp.rules.kinds import ENDS, KINDS
from ratquad_mp.rules.rule import Rule

F = TypeVar("F", bound=Callable[..., Any])


def together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


problem_options = together(
    common.measure_option,
    common.pole_option,
    click.option("-m", type=int, metavar="COUNT", help="How many poles to match. Default: all."),
)
method_options = together(
    click.option("--method", type=click.Choice(METHODS), default="auto"),
    click.option("--procedure", type=click.Choice([*PROCEDURES]), default="stieltjes"),
)
rule_options = together(
    click.argument("n", type=int),
    click.option(
        "--kind",
        type=click.Choice([*KINDS], case_sensitive=False),
        default="gauss",
        help="A Kronrod rule has 2N + 1 nodes, an anti-Gauss rule N + 1, and the others N.",
    ),
    click.option("--end", type=click.Choice(ENDS), help="A Radau rule's end. Default: left."),
    problem_options,
    common.digits_option,
    click.option("--precision", metavar="P", help="Round every step to P bits, or 'double', ..."),
    method_options,
)


def chosen_rule(n: int, kind: str, end: str | None, measure: str | None, **options: Any) -> Rule:
    """The rule that `rule_options` describe."""
    if end and kind != "radau":
        raise InputError(f"a {kind} rule has no --end to choose. Add --kind radau.")
    if options["digits"] is None and options["precision"] is None:
        options["digits"] = common.DEFAULT_DIGITS
    options |= {"end": end} if end else {}
    return KINDS[kind](n, measure_from_text(measure or "legendre"), **options)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print the library's warnings on standard error, without a source line."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda text, *_, **__: common.echo(f"warning: {text}", err=True)
        yield
