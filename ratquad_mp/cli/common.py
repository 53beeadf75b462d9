"""What the commands share: options, arguments that start with a minus, and the progress bar."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from ratquad_mp._progress import listening

if TYPE_CHECKING:
    from rich.progress import Progress

DEFAULT_DIGITS = 15
_QUIET_SECONDS = 0.7  # shorter work shows no bar

measure_option = click.option(
    "--measure",
    metavar="M",
    help="A measure such as 'jacobi(-1/2, 0, 0, 1)' or 'laguerre()'. Default: legendre().",
)
pole_option = click.option(
    "--pole",
    "poles",
    metavar="P",
    multiple=True,
    help="A pole, or a family in k = 1, 2, ... Repeat it for more, or for multiplicity.",
)
digits_option = click.option(
    "--digits", type=int, metavar="D", help=f"Correct digits to deliver. Default: {DEFAULT_DIGITS}."
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Write JSON, with multiprecision numbers as strings."
)


class Command(click.Command):
    """A command whose arguments may start with a minus, as -1 and -t**2 do."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        arity = {
            name: 0 if option.is_flag else option.nargs
            for option in self.get_params(ctx)
            if isinstance(option, click.Option)
            for name in (*option.opts, *option.secondary_opts)
        }
        options, arguments, rest = [], [], list(args)
        while rest:
            word = rest.pop(0)
            if word == "--":
                arguments += rest
                break
            if word in arity:
                if len(rest) < arity[word]:
                    raise click.BadOptionUsage(word, f"{word} needs {arity[word]} value(s).", ctx)
                options += [word, *rest[: arity[word]]]
                del rest[: arity[word]]
            elif word.startswith("--") or (word[:2] in arity and word[2:3].isdigit()):
                options.append(word)
            else:
                arguments.append(word)
        return super().parse_args(ctx, [*options, "--", *arguments])


class _Bar:
    """One line on standard error, which appears once the work has lasted a while."""

    def __init__(self) -> None:
        self.due = time.monotonic() + _QUIET_SECONDS
        self.progress: Progress | None = None

    def __call__(self, label: str, done: int, total: int) -> None:
        if time.monotonic() < self.due:
            return
        self.due = time.monotonic() + 0.1
        if self.progress is None:
            from rich.console import Console
            from rich.progress import Progress

            self.progress = Progress(
                console=Console(stderr=True),
                transient=True,
                auto_refresh=False,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self.progress.add_task(label)
            self.progress.start()
        task = self.progress.task_ids[0]
        self.progress.update(task, description=label, completed=done, total=total, refresh=True)

    def hide(self) -> None:
        if self.progress is not None:
            self.progress.stop()
            self.progress = None


_bar = _Bar()


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the library's progress, if standard error is a terminal."""
    _bar.due = time.monotonic() + _QUIET_SECONDS
    try:
        with listening(_bar if sys.stderr.isatty() else None):
            yield
    finally:
        _bar.hide()


def echo(text: str, err: bool = False) -> None:
    """Print, with the progress bar out of the way."""
    _bar.hide()
    click.echo(text, err=err)
