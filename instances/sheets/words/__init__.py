"""Works out what the words in titles mean.

`titles` finds a column's role, `measures` its unit, and `subjects` whether it is about work at all. `folding` first
brings a title into one spelling. The other modules are the tables of words and patterns that those look up.
"""
