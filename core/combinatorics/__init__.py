"""Two classic algorithms that heuristics and bounds both build on."""
