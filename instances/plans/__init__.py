"""Reads plans from outside: a job order that was typed, or a file that `solve` wrote and someone may have edited.

`reader` is the entry point. It hands a plan to `json_plan` or `table_plan`, which return it as `Stated`: the names and
times just as the file gives them. `stated` then turns that into a timetable for an instance. `times` holds the times
exactly, and `other_clocks` converts those of another calendar. For replanning, `actuals` reads what really happened,
and `past` holds the moment from which a plan was made again.
"""
