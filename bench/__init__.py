"""The harness. Its public interface is the command line and `bench.verifier.verify`."""
