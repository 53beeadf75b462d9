"""Tables for notebooks."""

from __future__ import annotations

from collections.abc import Iterable


def table(
    rows: Iterable[Iterable[object]], header: Iterable[object] | None = None, caption: str = ""
) -> str:
    """An HTML table in which every cell is plain text."""
    from html import escape

    def line(cells: Iterable[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    parts = [f"<caption>{escape(caption)}</caption>"] if caption else []
    parts += [] if header is None else [line(header, "th")]
    return "\n".join(["<table>", *parts, *(line(row, "td") for row in rows), "</table>"])
