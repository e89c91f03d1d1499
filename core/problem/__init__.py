"""What is to be solved. An `Instance` holds the validated data, and a `Problem` adds the kind of shop and an objective.

A `Support` says which problems a piece of code can take. `variants` recognises those that have specially fast searches.
"""
