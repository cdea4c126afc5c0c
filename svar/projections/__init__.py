"""Responses by a regression for each horizon."""
