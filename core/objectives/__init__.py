"""What is minimised. An *objective* is a weighted sum of *terms*, such as the makespan or the tardiness.

`term` says what a term must declare, each term has a file of its own, and `registry` lists them. `objective` reads a
sum from the user's text, and `costs` turns it into tables of whole numbers for kernels and solvers.
"""
