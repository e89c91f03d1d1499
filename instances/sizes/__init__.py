"""Refuses input that is too large, before it is parsed.

`files` is the entry point, and looks at a file's bytes. `tables` counts the jobs, stages and machines in its tables. It
reads them as *outlines* (sheets/outline.py), which `text_outlines` makes for text files.
"""
