"""Which parameters matter: Latin hypercubes with PRCC, and one-at-a-time sweeps."""
