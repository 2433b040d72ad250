"""Scenarios: their keys, their checks, and how they are loaded."""
