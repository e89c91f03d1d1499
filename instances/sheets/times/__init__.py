"""Reads the table of processing times. A *wide* table has a row for each job, and a *long* one for each operation.

`long_columns` decides which it is. `long` reads a long table, with `routes` and `machine_lists`. `orientation` turns a
wide one so that its jobs are rows, and `wide` reads it, with `job_column` and `stage_columns`. In both, `time_column`
works out what the numbers mean, and `quantities` turns rates and times per piece into times.
"""
