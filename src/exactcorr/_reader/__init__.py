"""Reading a published matrix, in steps that each have a module.

`source`, `markup` and `text` turn any form into lines of cells. `rows`, `headers` and `tables`
make of those named rows under headings, as `pairs` does of a long table. `grid` finds the
diagonal, `members` the variables, and `square` judges their numbers. A step that leaves numbers
out either recognises them or adds to the notes, which `read_corr` gives as one warning.
"""
