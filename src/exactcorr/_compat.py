"""The private modules that pickles of version 0.1 name, and where their contents are now."""

import sys
from importlib import import_module
from types import ModuleType

_MODULES = (
    "_data",
    *(f"_data.{name}" for name in ("corr_table", "factor", "forest", "frames", "ols")),
    *(f"_data.{name}" for name in ("reader.matrix", "regression", "results", "summary")),
)


class _Holder:
    """Stands in for a private class, which only carries its fields to `__setstate__`."""

    def __new__(cls, *fields: object) -> "_Holder":
        return super().__new__(cls)


class _Alias(ModuleType):
    def __getattr__(self, name: str) -> object:
        package = import_module("exactcorr")
        if name in ("Factor", "Regression", "Span"):
            return _Holder
        if name in package.__all__:
            return getattr(package, name)
        raise AttributeError(name)


sys.modules.update({f"exactcorr.{name}": _Alias(f"exactcorr.{name}") for name in _MODULES})
