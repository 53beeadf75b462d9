"""A rational rule against the closed forms of a classical measure."""

from mpmath import mp
from oracles import assert_close, pole_moment


def assert_exact_for_poles(rule, classical, digits):
    """The rule integrates the highest power of each matched pole as the classical measure does."""
    with mp.workprec(rule.precision):
        for z in {z for z in rule.poles if z.imag >= 0}:
            order = rule.poles.count(z)
            value = rule(lambda t, z=z, order=order: (t - z) ** -order)
            assert_close(value, pole_moment(classical, z, order), digits)
