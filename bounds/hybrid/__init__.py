"""Bounds for the hybrid shop. `stage` and `edges` also serve the other shops.

- `stage` is the quick bound on every term. For the makespan it also uses `loads` and `shifts`.
- `edges` adds the time for which a stage must stand idle at the start and the end of a schedule. `idle` finds that time
  for one stage alone, and `crowding` raises it where the first jobs compete for earlier stages.
- `enumeration` solves a tiny shop exactly.
"""
