"""Tables whose record is set by hand."""

import pandas as pd

import exactcorr as ec
from exactcorr._reports.record import Record


def as_if(table, **fields):
    Record.of(table)._replace(exact=False, **fields).store(table)
    return table


def x_by_y(data, x, y, by=None):
    pairs = {}
    for pair in ((a, b) for a in x for b in y if a != b):
        pairs.setdefault(frozenset(pair), list(pair))
    parts = [ec.corr_table(data[pair + [by] * bool(by)], by=by) for pair in pairs.values()]
    table = pd.concat(parts, ignore_index=True)
    Record.of(parts[0])._replace(x=x, y=y).store(table)
    return table
