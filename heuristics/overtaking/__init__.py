"""A search for the makespan of a plain line of machines, each of which has its own order of the jobs."""
