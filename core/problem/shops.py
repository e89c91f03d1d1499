"""The kinds of shop. This file imports nothing, so that the command line's help can read it."""

SHOPS = ("permutation", "no-wait", "hybrid")
