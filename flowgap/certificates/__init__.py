"""Certificates: making one from a bound, its file, and the verdict on it. `flowgap.referee` does the arithmetic."""
