"""Input that is past a limit is refused here, before it is parsed."""
