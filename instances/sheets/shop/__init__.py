"""The sheets that describe the shop: its settings, machines, stages, shifts, down periods and setups."""
