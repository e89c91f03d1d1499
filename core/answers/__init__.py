"""What flowgap gives back: schedules, results, bounds and verdicts.

`Result`, `Bound` and `Verdict` each extend `Answer`. A schedule is a `Timetable` inside flowgap, and users see it
wrapped in a `Schedule`. The other files read a timetable: `critical` and `holds` find its critical path, `spans` and
`thumbnail` prepare its charts, and `why` explains its late jobs.
"""
