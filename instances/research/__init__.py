"""The files in which researchers publish flow shops, told apart by their content."""
