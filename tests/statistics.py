"""The one way in which tests compare a random quantity with what it should be."""

import numpy as np


def standard_error(samples):
    samples = np.asarray(samples, dtype=float)
    return samples.std(axis=0, ddof=1) / np.sqrt(len(samples))


def assert_mean(samples, expected, *, z=4, expected_error=0.0):
    """The mean over the first axis is within z standard errors of `expected`."""
    mean = np.mean(np.asarray(samples, dtype=float), axis=0)
    error = np.hypot(standard_error(samples), expected_error)
    gap = np.abs(mean - np.asarray(expected))
    assert np.all(gap <= z * error + 1e-9), f"mean {mean} ± {error}, expected {expected}"


def assert_same_mean(samples, others, *, z=4):
    """Two independent samples have means within z standard errors of each other."""
    others = np.asarray(others, dtype=float)
    assert_mean(samples, others.mean(axis=0), z=z, expected_error=standard_error(others))
