"""Exact inputs, expressions, precision settings and the two arithmetics."""
