"""The private modules that pickles of version 0.1 name, and where their contents are now."""

import sys
from importlib import import_module
from types import ModuleType

_MOVED = {
    "_data": {},
    "_data.corr_table": {"corr_table": ""},
    "_data.factor": {"Factor": "._least_squares.factor", "Span": "._least_squares.factor"},
    "_data.forest": {"plot_intervals": ""},
    "_data.frames": {"from_corr": "", "from_data": ""},
    "_data.ols": {"from_ols": ""},
    "_data.reader.matrix": {"read_corr": ""},
    "_data.regression": {"Regression": "._least_squares.regression"},
    "_data.results": {"RSquaredResults": ""},
    "_data.summary": {"Summary": "._reports.summary"},
}


class _Alias(ModuleType):
    def __getattr__(self, name: str) -> object:
        home = _MOVED[self.__name__.partition(".")[2]].get(name)
        if home is None:
            raise AttributeError(name)
        return getattr(import_module("exactcorr" + home), name)


sys.modules.update({f"exactcorr.{name}": _Alias(f"exactcorr.{name}") for name in _MOVED})
