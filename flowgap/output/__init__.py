"""Writes results, bounds, instances and studies to files.

`saving` is the entry point. For each kind of thing, a module `*_files` maps file suffixes to writers. The `*_tables`
modules lay data out as rows of cells, and `workbooks` turns those into CSV, .xlsx or .ods. The `gantt_*` modules make
the HTML chart of a plan, and the `study_*` modules make a study's report.
"""
