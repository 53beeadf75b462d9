"""Integrals to a promised accuracy: choosing rules, finding singularities, bounding the error."""
