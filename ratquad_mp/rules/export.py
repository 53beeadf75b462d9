"""A rule as text."""

from __future__ import annotations

import json
import math
from collections.abc import Callable

from ratquad_mp.precision.arithmetic import log2, working
from ratquad_mp.precision.display import decimal
from ratquad_mp.rules.rule import Rule


def _digits(rule: Rule) -> int:
    """The digits promised and one more, or as many as tell two numbers of the precision apart."""
    return (rule.digits or math.ceil(rule.precision * math.log10(2))) + 1


def _rows(rule: Rule) -> list[tuple[str, str]]:
    """A node near a pole gets more digits, so that node − pole has as many as the weights."""
    digits, rows = _digits(rule), []
    for t, w in zip(rule.nodes, rule.weights, strict=True):
        with working(rule.precision):
            near = max((log2(t) - log2(t - z) for z in rule.poles), default=0)
        more = int(max(0, near) * math.log10(2)) if rule.digits else 0
        rows.append((decimal(t, digits + more), decimal(w, digits)))
    return rows


def _table(rule: Rule) -> str:
    rows = [("node", "weight"), *_rows(rule)]
    width = max(len(node) for node, _ in rows)
    return "\n".join([f"# {repr(rule)[1:-1]}", *(f"{t:>{width}}  {w}" for t, w in rows)])


def _csv(rule: Rule) -> str:
    return "\n".join(",".join(row) for row in [("node", "weight"), *_rows(rule)])


def _json(rule: Rule) -> str:
    nodes, weights = zip(*_rows(rule), strict=True)
    record = {
        "n": rule.n,
        "m": rule.m,
        "measure": repr(rule.measure),
        "digits": rule.digits,
        "nodes": nodes,
        "weights": weights,
        "error_constant": decimal(rule.error_constant, _digits(rule)),
    }
    return json.dumps(record, indent=2)


FORMATS: dict[str, Callable[[Rule], str]] = {"table": _table, "csv": _csv, "json": _json}
