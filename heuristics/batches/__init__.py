"""A search of a hybrid shop that moves whole batches at its bottleneck. `refine` and `weave` use it.

A *batch* is a run of jobs on one machine with no setup between them. A *queue* is the list of one machine's jobs, and a
*turn* is a position in it. The search changes only the queues of the bottleneck stage, or *neck*.

`neck` holds those queues, and `edits` makes random changes to them. `dispatching` builds the other stages around them.
`batching` accepts or refuses each edit, and `search` chooses the stage and the temperatures.
"""
