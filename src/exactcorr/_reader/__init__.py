"""Reading a published matrix, in steps that each have a module.

`source`, `markup` and `text` turn a form into lines of cells. `rows` and `tables` divide
those into names and values, under headings. `pairs`, or else `grid` and `members`, find the
matrix by its structure, and `matrix` judges its numbers. A step that leaves numbers out
either recognises them or adds a note, and the notes become one warning.
"""
