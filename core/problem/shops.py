"""The kinds of shop. This file imports nothing, so that the command line's help can read it."""

SHOPS = ("permutation", "no-wait", "hybrid")

BLOCKING = "blocking"
"""No shop of its own, but short for the default one with a buffer of 0 after every stage."""
