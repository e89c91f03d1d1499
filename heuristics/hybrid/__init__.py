"""Heuristics for the hybrid shop.

"The paper" is that of Jungwattanakit et al., which `decoder` cites in full. Its methods search the order of the jobs at
the first stage, and `decoder` turns such a sequence into a schedule. They are in `constructions`, `metaheuristics` and
`genetic`, and `sequences` has their moves.

flowgap's own search is `refine`. It begins with sequences too, also in the shop run backwards (`mirror`). It then moves
single operations in the machines' `queues`. `direct` prices those moves by the objective, and `smooth` by a blurred
one.
"""
