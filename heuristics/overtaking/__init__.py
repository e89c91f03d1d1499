"""A search for the makespan of a plain shop with one machine at each stage, in which each machine has its own order."""
