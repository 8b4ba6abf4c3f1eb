"""Bounds with their arguments, and the searches that find them.

Read arguments.py for what a bound rests on, and registry.py for who finds one. `exact` keeps the
argument of its best bound, a certificate writes it down, and an explanation puts it into words.
"""
