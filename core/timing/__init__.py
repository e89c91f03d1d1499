"""Turns an order of jobs into start and end times.

- For any shop: `plant` holds the data as kernels read it, and `step` places one operation, with `downs` for the down
  periods. `fronts` places whole jobs in one line of machines, and `floor` and `whole_jobs` do so under all rules.
- For Python callers: `earliest` makes a `Timetable` from those, and `completing` fills in a partial plan.
- For the fast searches of simple shops: `grid`, `evaluators` and `makespans`, and `tour` for the no-wait shop.
- For bounds and models: `windows` says how early and late each operation can be, from `open_work` and `passage`.
"""
