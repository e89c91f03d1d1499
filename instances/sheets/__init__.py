"""Reads an instance from tables as people keep them: in spreadsheets, in text and in DataFrames.

`grids` turns a file into a *grid* of cells for each sheet, and `workbook` directs the rest. `sheet_kinds` decides what
each sheet holds, and `finding` finds the *table* in it: a header and the rows below. The readers in `times/` and
`shop/` then add what each table says to the *draft*, the instance as read so far. `words/` knows what titles mean.

These words are used throughout:

- The *ledger* holds every time as it was written, until the unit and the clock are known. The draft refers to a time by
  its *number*, which is its index in the ledger.
- A column's *role* is what it holds, such as "job" or "due". A column with no role is *carried* along as a note.
- A *place* is a stage, or one machine of a stage.
- What the reader leaves out is *set aside*, and the user is told.
- Whatever can be read in two ways is refused with a *question*, which an option or the sheet Shop can answer.
- The *context* holds the user's options and the notes for them. It is `exact` if flowgap wrote the file.
"""
