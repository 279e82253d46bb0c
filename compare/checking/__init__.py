"""Judge the results of another program."""
