"""The public benchmark sets: their names, where their files are published, and the cache that keeps them."""
