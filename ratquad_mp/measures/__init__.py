"""Measures: each knows its support, its recurrence and its Cauchy transform."""
