"""`ratquad integrate`."""

from __future__ import annotations

import json

import click
from mpmath import mp

from ratquad_mp.cli import common
from ratquad_mp.errors import ConvergenceError, InputError
from ratquad_mp.integration.integrate import integrate
from ratquad_mp.integration.result import Result
from ratquad_mp.measures.text import measure_from_text
from ratquad_mp.precision.arithmetic import working
from ratquad_mp.precision.display import bound, decimal, significant
from ratquad_mp.precision.exact import exact
from ratquad_mp.precision.settings import digits_to_bits


@click.command("integrate", cls=common.Command)
@click.argument("expression", metavar="EXPR")
@click.option("--over", nargs=2, metavar="A B", help="The limits.")
@common.measure_option
@common.pole_option
@common.digits_option
@click.option("--abs-tol", metavar="E", help="An absolute error that is good enough.")
@click.option("--max-evaluations", type=int, metavar="N", help="Give up after this many.")
@common.json_option
def command(
    expression: str,
    over: tuple[str, str] | None,
    measure: str | None,
    poles: tuple[str, ...],
    digits: int | None,
    abs_tol: str | None,
    max_evaluations: int | None,
    as_json: bool,
) -> None:
    """Integrate an expression in t over an interval, or against a measure.

    \b
    Examples:
      ratquad integrate "1/sinc(pi*t/1.01)" --over -1 1 \\
          --pole "1.01*k" --pole "-1.01*k" --digits 50
      ratquad integrate "t/expm1(t)" --measure laguerre --pole "2*pi*i*k"
    """
    if over and measure:
        raise InputError("both --over and --measure were given. A measure has its own limits.")
    try:
        result = integrate(
            expression,
            over or measure_from_text(measure or "legendre"),
            poles or None,
            digits=common.DEFAULT_DIGITS if digits is None else digits,
            abs_tol=abs_tol,
            max_evaluations=max_evaluations,
        )
    except ConvergenceError as error:
        if error.result is not None:
            common.echo(f"best attempt, not to be trusted: {error.result!r}", err=True)
        raise
    common.echo(_json(result) if as_json else _text(result))


def _printed(result: Result, digits: int) -> tuple[str, str]:
    """The value as text, and an error bound that covers the rounding of that text."""
    text = significant(result.value, digits) if result.digits else "0"
    with working(digits_to_bits(digits) + 64):
        rounding = abs(exact(text).value() - result.value)
        slack = mp.ldexp(abs(result.value), 2 - mp.prec)
        return text, bound(result.error + rounding + slack)


def _text(result: Result) -> str:
    value, error = _printed(result, result.digits)
    return f"{value}\nerror estimate {error}, {result.evaluations} evaluations"


def _json(result: Result) -> str:
    value, error = _printed(result, result.digits + 2)  # so that the text keeps the promise too
    record = {
        "value": value,
        "error": error,
        "digits": result.digits,
        "evaluations": result.evaluations,
        "poles": [decimal(z, max(result.digits, 15), strip_zeros=True) for z in result.poles],
    }
    return json.dumps(record, indent=2)
