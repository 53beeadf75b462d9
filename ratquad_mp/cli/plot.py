"""`ratquad plot`."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from ratquad_mp.cli import _rules, common
from ratquad_mp.errors import InputError
from ratquad_mp.measures.classical import Legendre
from ratquad_mp.measures.text import measure_from_text
from ratquad_mp.orthopoly.discrete import PROCEDURES
from ratquad_mp.precision.settings import whole_number
from ratquad_mp.rules.construction import METHODS
from ratquad_mp.rules.request import MAX_NODES
from ratquad_mp.rules.tracking import track_sums

_SUFFIXES = ("png", "svg", "pdf", "eps", "jpg", "jpeg")
_DPI = 110

output_option = click.option(
    "-o",
    "--output",
    required=True,
    metavar="FILE",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The picture to write: a .png, .svg, .pdf, .eps or .jpg file.",
)
sizes_option = click.option(
    "-n",
    "sizes",
    default="1:20",
    show_default=True,
    metavar="SIZES",
    help="The numbers of nodes: 2,6,10, or FIRST:LAST, or FIRST:LAST:STEP.",
)


@click.group("plot")
def command() -> None:
    """Draw a rule, its convergence or its rounding errors. Needs the extra 'plot'.

    \b
    Examples:
      ratquad plot convergence "exp(t)/(1.01-t)" --pole 1.01 -o convergence.png
      ratquad plot rule 12 --measure laguerre --pole "2*pi*i*k" -o rule.svg
      ratquad plot track "1/(2-t)" --pole "1+k" --method partial-fractions -o track.pdf
    """


@command.command("convergence", cls=common.Command)
@click.argument("expression", metavar="EXPR")
@click.option("--over", nargs=2, metavar="A B", help="Finite limits, in place of a measure.")
@_rules.problem_options
@sizes_option
@click.option("--digits", type=int, default=50, metavar="D", help="Plot down to 1e-D. Default: 50.")
@click.option("--exact", metavar="VALUE", help="The integral. Default: it is computed.")
@output_option
def convergence(
    expression: str,
    over: tuple[str, str] | None,
    measure: str | None,
    sizes: str,
    output: Path,
    **options: Any,
) -> None:
    """Error against n, for the rational beside the classical Gauss rule.

    \b
    Example:
      ratquad plot convergence "1/sinc(pi*t/1.01)" --pole "1.01*k" --pole "-1.01*k" -o c.png
    """
    if over and measure:
        raise InputError("both --over and --measure were given. A measure has its own limits.")
    chosen = Legendre(*over) if over else measure_from_text(measure or "legendre")
    with _picture(output) as (plot, figure):
        plot.convergence(expression, chosen, ns=_sizes(sizes), figure=figure, **options)


@command.command("rule", cls=common.Command)
@_rules.rule_options
@output_option
def rule(output: Path, **choice: Any) -> None:
    """Nodes and poles in the complex plane, and the weights.

    \b
    Example:
      ratquad plot rule 12 --pole "0.3+0.05*i" --pole 1.1 --pole 1.1 -o rule.png
    """
    with _picture(output, height=5.2) as (plot, figure):
        plot.rule(_rules.chosen_rule(**choice), figure=figure)


@command.command("track", cls=common.Command)
@click.argument("expression", metavar="EXPR")
@_rules.problem_options
@sizes_option
@click.option(
    "--method", "methods", type=click.Choice(METHODS), multiple=True, help="Repeat it to compare."
)
@click.option("--procedure", type=click.Choice([*PROCEDURES]), default="stieltjes")
@click.option("--low", default="cyber-single", show_default=True, metavar="P", help="SP.")
@click.option("--high", default="cyber-double", show_default=True, metavar="P", help="DP.")
@output_option
def track(
    expression: str,
    measure: str | None,
    sizes: str,
    methods: tuple[str, ...],
    output: Path,
    **options: Any,
) -> None:
    """|DP - SP| against n, as `ratquad track` prints it.

    \b
    Example:
      ratquad plot track "gamma(1+t)/(t+1/2)" --measure "jacobi(-1/2, 0, 0, 1)" --pole -1/2 \\
          --pole -k --method partial-fractions --method discretization -o track.png
    """
    problem = expression, _sizes(sizes), measure_from_text(measure or "legendre")
    with _picture(output) as (plot, figure):
        curves = {m: track_sums(*problem, method=m, **options) for m in methods or ["division"]}
        plot.tracking(curves, figure=figure)


def _sizes(text: str) -> list[int]:
    sizes: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"(\d{1,9})(?::(\d{1,9})(?::([1-9]\d{0,8}))?)?", part.strip())
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise InputError(
                f"-n {text[:40]!r} is no list of sizes. Write 2,6,10 or 1:20 or 5:50:5."
            )
        last = whole_number(int(match[2] or match[1]), "n", 1, MAX_NODES)
        sizes += range(int(match[1]), last + 1, int(match[3] or 1))
    return sizes


@contextmanager
def _picture(path: Path, height: float = 4.0) -> Iterator[tuple[Any, Any]]:
    """The plot module and a figure. The file is checked first, and touched only on success."""
    suffix = path.suffix[1:].lower()
    if suffix not in _SUFFIXES:
        raise InputError(
            f"cannot tell a picture format from {path.name!r}. End it in .png or .svg."
        )
    if not path.parent.is_dir():
        raise InputError(f"the folder {path.parent} does not exist. Make it, or choose another.")
    try:
        plot = import_module("ratquad_mp.plot")
    except ImportError as error:
        raise InputError(str(error)) from None
    figure, picture = plot.Figure(figsize=(6.4, height)), io.BytesIO()
    with _rules.plain_warnings():
        yield plot, figure
        figure.savefig(picture, format=suffix, dpi=_DPI)
    try:
        path.write_bytes(picture.getvalue())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}.") from None
