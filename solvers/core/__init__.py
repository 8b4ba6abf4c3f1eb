"""What all solvers share: their contract and guarantees, the registry, and `solve`."""
