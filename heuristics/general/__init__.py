"""The method `anneal`, for permutation and no-wait shops with any objective and the basic rules.

`starts` makes first sequences, `chain` prices a change to a sequence, and `annealing` is the search.
"""
