"""The judge of every schedule. It works from the user's own numbers, and shares no code with any search."""
