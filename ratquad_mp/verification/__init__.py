"""Checking other codes: their rules, their integrals and their error estimates."""
