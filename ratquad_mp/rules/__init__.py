"""Poles, the methods that divide a measure by them, and the rules that result."""
