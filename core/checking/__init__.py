"""The checker, which judges every schedule. It works from the user's own numbers, and shares no code with any search.

`checker` is the entry point. It lays a timetable out as a `Ledger`, and runs the checks that `rules` lists. Those are
written in `job_rules`, `machine_rules` and `after_facts`. If all pass, `terms` computes the schedule's values.
"""
