"""Stems cut into logs, with their knots and grades."""
