"""Lower bounds, and the exact searches that raise them.

`permutation`, `no_wait` and `hybrid` each hold the bounds that were made for one shop. `general` enumerates sequences
under any objective. `prices` and `bottleneck` bound every shop, and `changeovers` bounds the total setup time.

The other modules are shared. `exhaustion` drives an enumeration and `completion` bounds its nodes. `families` groups
jobs by their setups, `arborescence` bounds a tour, and `shor` maximises a Lagrangian function.

The packages have these words in common:

- A job's *head* at a stage is the least time before it can start there. Its *tail* is the least time from its end there
  to its completion.
- The *incumbent* is the best schedule so far. A search with a *ceiling* looks only for schedules below that value, so a
  search that ends without one proves the ceiling.
- A *price* is a Lagrange multiplier. Better prices give a higher bound.
- A *nominal* time is a fixed guess at the speed of some work. It serves to plan a run, and is never measured.
"""
