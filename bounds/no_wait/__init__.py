"""Bounds for the no-wait shop, and the search that closes them. All see the shop as a tour (`core.timing.tour`).

`assignment` is the quick bound. `lagrangian` raises it by relaxing sequences to *walks*, which may repeat a job.

`ng_path` is the exact method. It keeps a `graph` of walks, and `pricing` finds the best prices for that. `memories`
rids the graph of repeats. `enumeration` searches it for true sequences, whose bounds `surcharges` raises. `states` is a
hash table that `memories` and `enumeration` share. A node's *completion* is its cheapest way on to the end.
"""
