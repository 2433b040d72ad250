"""One module for each command, holding a function of the same name.

`hivabm --help` imports them all, so each imports what is slow to load inside its function.
"""
