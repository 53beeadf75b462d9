"""Generalized Fermi-Dirac and Bose-Einstein integrals."""
