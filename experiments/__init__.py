"""Ensembles, validation, comparisons, calibration, reports and the command line."""
