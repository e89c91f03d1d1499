"""Reads what describes the shop, apart from its processing times. Most modules add what they read to the draft.

`settings`, `machines`, `stage_rules`, `shifts`, `down` and `setups` each read one kind of sheet. `answers` applies the
rows of the sheet Shop that say how to read the file. The others read one kind of column or remark.
"""
