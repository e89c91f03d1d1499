"""The method table, from which the API, the command line and the docs all draw."""
