"""Bounds for the no-wait shop, and the search that closes them."""
