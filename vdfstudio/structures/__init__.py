"""The kinds of filter, one folder each. The top of a folder is its contract with the rest of the program."""
