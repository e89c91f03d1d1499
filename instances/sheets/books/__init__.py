"""What the workbook library does not tell of each type of workbook, read from the file itself."""
