"""A search for the makespan of a plain line of machines, each of which has its own order of the jobs.

A move takes one job out and puts it back. `orders` holds the machines' orders, and `passes` prices every way of putting
the job back. `reinsertion` makes the move, and `search` sets the rounds and temperatures.
"""
