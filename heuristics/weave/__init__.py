"""`weave`: the search that honours every rule, in every shop."""
