"""What a shop is made of: jobs, stages and machines, their numbers in whole ticks, and working hours.

Users build the classes in `parts`. `fields` describes their numeric fields, and `validation` and `rule_checks` check
them. `ticks` then converts them to the integer arrays that searches read, with the arithmetic in `quantities`.
`calendar`, `clocks`, `downtime` and `working_clock` deal with the hours in which machines work. `operations` holds the
rows of a schedule, and `baseline` and `past` hold what a replan knows of the old plan.
"""
