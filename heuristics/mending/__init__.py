"""The search for objectives with the term `changes`, which counts departures from an old plan.

An operation's *place* is its machine and its predecessor there. An operation is *common* if it is in both plans, and a
*change* is a common operation that is not in its old place. `places` holds the old places.

Plans are held and timed as in `weave`. `sequence` mends a loom, where all machines keep one order. `queues` mends the
agenda of a hybrid shop: `moves` proposes its moves, and `listing` counts their changes. `search` runs either one.
"""
