"""`ratquad track`."""

from __future__ import annotations

import json
from typing import Any

import click

from ratquad_mp.cli import common
from ratquad_mp.cli._columns import aligned
from ratquad_mp.errors import InputError
from ratquad_mp.measures.text import measure_from_text
from ratquad_mp.orthopoly.discrete import PROCEDURES
from ratquad_mp.precision.arithmetic import Number
from ratquad_mp.precision.display import decimal, significant
from ratquad_mp.precision.tracking import Tracking, all_digits
from ratquad_mp.rules.construction import METHODS
from ratquad_mp.rules.tracking import track_sums


@click.command("track", cls=common.Command)
@click.argument("expression", metavar="EXPR")
@common.measure_option
@common.pole_option
@click.option("-n", "sizes", default="2,6,10,14,18,20", show_default=True, metavar="N,N,...")
@click.option("-m", type=int, metavar="COUNT", help="The most poles to match. Default: up to 2N.")
@click.option("--method", type=click.Choice(METHODS), default="auto")
@click.option("--procedure", type=click.Choice([*PROCEDURES]), default="stieltjes")
@click.option("--low", default="cyber-single", show_default=True, metavar="P", help="SP.")
@click.option("--high", default="cyber-double", show_default=True, metavar="P", help="DP.")
@click.option("--details", is_flag=True, help="Also say where each rule's digits went.")
@common.json_option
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

    A precision P is a number of bits, or single, double, quad, cyber-single or cyber-double.
    A breakdown is a row of the table, not an error.

    \b
    Example (Table 3.5 of the paper):
      ratquad track "gamma(1+t)/(t+1/2)" --measure "jacobi(-1/2, 0, 0, 1)" \\
          --pole -1/2 --pole -k -n 2,6,10,14,18,22 --method partial-fractions
    """
    chosen = measure_from_text(measure or "legendre")
    reports = track_sums(expression, _sizes(sizes), chosen, poles, **options)
    if as_json:
        common.echo(json.dumps([_record(n, report) for n, report in reports.items()], indent=2))
        return
    first = next(iter(reports.values()))
    common.echo(f"DP has {first.high_precision} bits, and SP has {first.low_precision}.")
    header = ["n", "n-point rule in DP", "|DP - SP|", "digits lost", "largest constant"]
    common.echo(aligned([header, *(_row(n, report) for n, report in reports.items())]))
    for n, report in reports.items():
        if details:
            common.echo(f"\nn = {n}\n{report}")
        elif report.breakdown:
            common.echo(f"n = {n}: {report.breakdown}")


def _sizes(text: str) -> list[int]:
    try:
        return [int(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"-n {text[:40]!r} is no list of sizes. Write it as 2,6,10.") from None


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
