"""The constructions and searches that find schedules.

`permutation`, `no_wait` and `hybrid` each serve one shop. `general` serves the first two with any objective, and
`weave` serves every shop under every rule. `batches` and `overtaking` are phases of a hybrid shop's search, and
`mending` repairs an old plan. `moves` and `rules` hold the moves and the classic orders that they share.

The packages have these words in common:

- A *stretch* is a range of consecutive positions: first, ..., stop − 1.
- To *time* a plan is to compute its starts and ends. To *price* a move is to compute what it adds to the value.
- A move's *allowance* is the most that it may add and still be accepted. Annealing draws it beforehand, as −temperature
  × log(uniform), so that pricing can stop as soon as the move looks too dear.
- A *front* is the state of the machines after some jobs, which is all that later jobs need to know of those.
- A *peak* is a term that is a maximum over jobs, such as the makespan. A *fee* is a fixed cost, as for a tardy job.
- The *pressure* on a time is what a delay of one tick there would cost, over all the jobs that it holds up.
- A *tally* is a record of a search's running numbers. It lies in an array, so that kernels can change it.
- A *nominal* time is a fixed guess at the speed of some work. It serves to plan a run, and is never measured.
"""
