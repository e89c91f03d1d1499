"""The table of processing times: which way it runs, and which of its numbers are times."""
