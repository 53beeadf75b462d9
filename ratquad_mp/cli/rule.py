"""`ratquad rule`."""

from __future__ import annotations

import click

from ratquad_mp.cli import common
from ratquad_mp.measures.text import measure_from_text
from ratquad_mp.rules.construction import METHODS
from ratquad_mp.rules.export import FORMATS
from ratquad_mp.rules.gauss import gauss


@click.command("rule", cls=common.Command)
@click.argument("n", type=int)
@common.measure_option
@common.pole_option
@click.option("-m", type=int, metavar="COUNT", help="How many poles to match. Default: up to 2N.")
@common.digits_option
@click.option("--precision", metavar="P", help="Round every step to P bits, or 'double', ...")
@click.option("--method", type=click.Choice(METHODS), default="auto")
@click.option("--format", "form", type=click.Choice([*FORMATS], False), default="table")
@common.json_option
def command(
    n: int,
    measure: str | None,
    poles: tuple[str, ...],
    m: int | None,
    digits: int | None,
    precision: str | None,
    method: str,
    form: str,
    as_json: bool,
) -> None:
    """Print the nodes and weights of an N-point rational Gauss rule.

    \b
    Example:
      ratquad rule 15 --measure laguerre --pole "2*pi*i*k" --digits 25 --format csv
    """
    if digits is None and precision is None:
        digits = common.DEFAULT_DIGITS
    chosen = measure_from_text(measure or "legendre")
    rule = gauss(n, chosen, poles, m=m, digits=digits, precision=precision, method=method)
    common.echo(FORMATS["json" if as_json else form](rule))
