"""Fitting scenarios to data."""
