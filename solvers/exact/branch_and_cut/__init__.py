"""Linear programs, cuts and branches for selections, with every bound worked out in integers."""
