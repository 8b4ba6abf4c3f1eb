"""Making certificates. What checks them is bench/certificate_checker.py, which shares no code."""
