"""`ratquad paper`."""

from __future__ import annotations

import json
from collections import Counter
from itertools import groupby

import click

from ratquad_mp._layout import aligned
from ratquad_mp.cli import _options
from ratquad_mp.cli._command import Command
from ratquad_mp.cli._terminal import echo
from ratquad_mp.paper import TABLES, Cell, recompute


@click.command("paper", cls=Command, short_help="Recompute the tables of Gautschi's paper.")
@click.argument("table", required=False)
@_options.json
def command(table: str | None, as_json: bool) -> None:
    """Recompute Gautschi's paper, and show each printed figure beside the computed one.

    TABLE is 3.1 to 3.10, or "text" for the figures in the running text. Default: all of them.
    The exit status is 1 if a cell differs with no known reason.

    \b
    Example:
      ratquad paper 3.5
    """
    cells = recompute(table)
    if as_json:
        echo(json.dumps([cell._asdict() for cell in cells], indent=2))
    else:
        for name, group in groupby(cells, lambda cell: cell.table):
            echo(_table(name, [*group]) + "\n")
        echo(_summary(cells))
    if any(cell.is_unexplained for cell in cells):
        raise click.exceptions.Exit(1)


def _table(name: str, cells: list[Cell]) -> str:
    notes = [*dict.fromkeys(cell.note for cell in cells if cell.note)]
    marks = {"": ""} | {note: f" [{k}]" for k, note in enumerate(notes, 1)}
    rows = [[c.row, c.column, c.printed, c.computed, c.status + marks[c.note]] for c in cells]
    return "\n".join(
        [
            TABLES[name] if name == "text" else f"Table {name}. {TABLES[name]}",
            aligned([["row", "column", "printed", "computed", "verdict"], *rows]),
            *(f"{marks[note].strip()} {note}" for note in notes),
        ]
    )


def _summary(cells: list[Cell]) -> str:
    counts = Counter(cell.status for cell in cells)
    unexplained = sum(cell.is_unexplained for cell in cells)
    return (
        f"{len(cells)} cells: {counts['agrees']} agree, {counts['machine-dependent']} are "
        f"machine-dependent, {counts['differs']} differ ({unexplained} with no known reason)."
    )
