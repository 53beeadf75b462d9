"""`ratquad plot`."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from ratquad_mp.cli import _options
from ratquad_mp.cli._command import Command
from ratquad_mp.cli._terminal import plain_warnings
from ratquad_mp.errors import InputError
from ratquad_mp.measures.classical import Legendre
from ratquad_mp.rules.construction import METHODS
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


@click.group("plot")
def command() -> None:
    """Draw a rule, its convergence or its rounding errors. Needs the extra 'plot'.

    \b
    Examples:
      ratquad plot convergence "exp(t)/(1.01-t)" --pole 1.01 -o convergence.png
      ratquad plot rule 12 --measure laguerre --pole "2*pi*i*k" -o rule.svg
      ratquad plot track "1/(2-t)" --pole "1+k" --method partial-fractions -o track.pdf
    """


@command.command("convergence", cls=Command, short_help="Error against n, rational and classical.")
@click.argument("expression", metavar="EXPR")
@click.option("--over", nargs=2, metavar="A B", help="Finite limits, in place of a measure.")
@_options.measure
@_options.poles
@_options.m
@_options.sizes("1:20")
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
    limits = _options.chosen_limits(over, (), measure)
    chosen = Legendre(*limits) if limits else _options.chosen_measure(measure)
    with _picture(output) as (plot, figure):
        plot.convergence(
            expression, chosen, ns=_options.chosen_sizes(sizes), figure=figure, **options
        )


@command.command("rule", cls=Command)
@_options.rule
@output_option
def rule(output: Path, **choice: Any) -> None:
    """Nodes and poles in the complex plane, and the weights.

    \b
    Example:
      ratquad plot rule 12 --pole "0.3+0.05*i" --pole 1.1 --pole 1.1 -o rule.png
    """
    with _picture(output, height=5.2) as (plot, figure):
        plot.rule(_options.chosen_rule(**choice), figure=figure)


@command.command("track", cls=Command)
@click.argument("expression", metavar="EXPR")
@_options.measure
@_options.poles
@_options.m
@_options.sizes("1:20")
@click.option(
    "--method", "methods", type=click.Choice(METHODS), multiple=True, help="Repeat it to compare."
)
@_options.procedure
@_options.two_precisions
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
    problem = expression, _options.chosen_sizes(sizes), _options.chosen_measure(measure)
    with _picture(output) as (plot, figure):
        curves = {m: track_sums(*problem, method=m, **options) for m in methods or ["division"]}
        plot.tracking(curves, figure=figure)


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
    with plain_warnings():
        yield plot, figure
        figure.savefig(picture, format=suffix, dpi=_DPI)
    try:
        path.write_bytes(picture.getvalue())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}.") from None
