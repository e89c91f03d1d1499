"""The bound `bottleneck`: one stage is solved with its real setups, and the others are mere heads and tails.

`station` makes such a stage a problem of its own, a *station*. `subsets` solves a station with few jobs exactly, and
`survivors` then follows its cheapest schedules into the later stages. `walks` bounds a station with many jobs.
`bottleneck` chooses the stages and the way for each.
"""
