"""`ratquad problems`."""

from __future__ import annotations

import click

from ratquad_mp.cli import common
from ratquad_mp.verification.catalogue import catalogue
from ratquad_mp.verification.exchange import export_problems


@click.command("problems", cls=common.Command)
@click.option("--only", metavar="NAME", multiple=True, help="A family, a name or a pattern.")
@click.option("--digits", type=int, default=30, metavar="D", help="Of the values. Default: 30.")
@click.option("--format", "form", type=click.Choice(["json", "csv"], False), default="json")
@common.json_option
def command(only: tuple[str, ...], digits: int, form: str, as_json: bool) -> None:
    """Export the problems of `ratquad audit`, with their reference values.

    Each is the integral of whole_integrand from a to b, and also that of integrand against measure.

    \b
    Example:
      ratquad problems --digits 40 --format csv > problems.csv
    """
    common.echo(export_problems(catalogue(*only), digits, "json" if as_json else form))
