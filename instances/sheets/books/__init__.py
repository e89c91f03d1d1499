"""Reads from the workbook file itself what the workbook library leaves out, such as error cells.

There is a module for each type of workbook, and each returns its findings as `Marks`.
"""
