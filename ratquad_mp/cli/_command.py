"""Arguments that start with a minus."""

from __future__ import annotations

import click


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
