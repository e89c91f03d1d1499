"""Reads the files in which researchers publish flow shops. The formats are told apart by their content.

Most are text that opens with *counts*, the numbers of jobs and machines, and goes on with rows of numbers.
`recognition` decides whether a text is of that kind. `text_file` splits it into instances, using `lines` and `counts`.
`families` picks the format of each, and `block`, `sections` and `flexible` read the rows.

Other files give their values names. `statements` and `foreign_json` parse those, and `named` makes an instance of the
values. `naderi_json` reads one published set.
"""
