"""Tables as people keep them: in spreadsheets, in text and in DataFrames."""
