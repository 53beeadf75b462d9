"""`ratquad track`."""

from __future__ import annotations

import json
from typing import Any

import click

from ratquad_mp._layout import aligned
from ratquad_mp.cli import _options
from ratquad_mp.cli._command import Command
from ratquad_mp.cli._terminal import echo
from ratquad_mp.precision.arithmetic import Number
from ratquad_mp.precision.display import decimal, significant
from ratquad_mp.precision.tracking import Tracking, all_digits
from ratquad_mp.rules.tracking import track_sums


@click.command(
    "track", cls=Command, short_help="Measure a rule's rounding error at a fixed precision."
)
@click.argument("expression", metavar="EXPR")
@_options.measure
@_options.poles
@_options.sizes("2,6,10,14,18,20")
@_options.m
@_options.method
@_options.procedure
@_options.two_precisions
@click.option("--details", is_flag=True, help="Also say where each rule's digits went.")
@_options.json
def command(
    expression: str,
    measure: str | None,
    poles: tuple[str, ...],
    sizes: str,
    details: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Apply N-point rules at two fixed precisions, and print |DP - SP| and the digits lost.

    SP is the sum at the low precision, and DP at the high one. A breakdown is a row of the
    table, not an error.

    \b
    Example (Table 3.5 of the paper):
      ratquad track "gamma(1+t)/(t+1/2)" --measure "jacobi(-1/2, 0, 0, 1)" \\
          --pole -1/2 --pole -k -n 2,6,10,14,18,22 --method partial-fractions
    """
    chosen = _options.chosen_measure(measure)
    reports = track_sums(expression, _options.chosen_sizes(sizes), chosen, poles, **options)
    if as_json:
        echo(json.dumps([_record(n, report) for n, report in reports.items()], indent=2))
        return
    first = next(iter(reports.values()))
    echo(f"DP has {first.high_precision} bits, and SP has {first.low_precision}.")
    header = ["n", "n-point rule in DP", "|DP - SP|", "digits lost", "largest constant"]
    echo(aligned([header, *(_row(n, report) for n, report in reports.items())]))
    for n, report in reports.items():
        if details:
            echo(f"\nn = {n}\n{report}")
        elif report.breakdown:
            echo(f"n = {n}: {report.breakdown}")


def _row(n: int, report: Tracking) -> list[str]:
    digits = max(1, int(all_digits(report.high_precision)))
    return [
        str(n),
        "breaks down" if report.high is None else significant(report.high, digits),
        "breaks down" if report.breakdown else decimal(report.difference, 3),
        "all" if report.breakdown else f"{report.digits_lost:.1f}",
        decimal(report.largest_constant, 3) if report.constants else "",
    ]


def _record(n: int, report: Tracking) -> dict[str, Any]:
    def text(x: Number, bits: int) -> str | None:
        return None if x is None else decimal(x, int(all_digits(bits)) + 2)  # every bit survives

    failure = report.breakdown
    return {
        "n": n,
        "low_precision": report.low_precision,
        "high_precision": report.high_precision,
        "low": text(report.low, report.low_precision),
        "high": text(report.high, report.high_precision),
        "difference": text(report.difference, 16),
        "digits_lost": round(report.digits_lost, 2),
        "breakdown": failure and {"index": failure.index, "message": str(failure)},
        "constants": [text(c, 32) for c in report.constants],
        "losses": {name: [round(x, 2) for x in part] for name, part in report.losses.items()},
    }
