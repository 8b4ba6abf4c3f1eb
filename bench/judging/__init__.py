"""From stored results to optima, ratios and verdicts. The verifier is `bench.verifier`."""
