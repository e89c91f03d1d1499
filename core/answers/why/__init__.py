"""Explains why jobs are late, and which machines are the bottleneck.

`explanation` joins the two answers. `late_jobs` describes each late job, from its `waits` and from how soon it could be
complete `alone` in the shop. `bottleneck` reads the prices of machine time.
"""
