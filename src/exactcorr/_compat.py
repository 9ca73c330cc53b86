"""The names of modules in pickles: lasting ones for new pickles, and those of version 0.1."""

import sys
from importlib import import_module
from types import ModuleType

_MODULES = (
    "_data",
    *(f"_data.{name}" for name in ("corr_table", "factor", "forest", "frames", "ols")),
    *(f"_data.{name}" for name in ("reader.matrix", "regression", "results", "summary")),
    "_reports.forest",
    "_reports.journal",
)


def give_lasting_module(cls: type) -> None:
    """Give a public class's module a second name, such as ``exactcorr.shrinkage``.

    A pickle names a class by its ``__module__``, which must therefore outlast the private
    layout. But `inspect`, `typing` and `doctest` look there for the class's source, so the
    package's own name will not do, except for a warning, whose module users see.
    """
    if issubclass(cls, Warning):
        cls.__module__ = "exactcorr"
        return
    alias, first_line = f"exactcorr.{cls.__name__.lower()}", vars(cls).get("__firstlineno__")
    sys.modules[alias] = sys.modules[cls.__module__]
    cls.__module__ = alias
    # From Python 3.13, `inspect` needs this, and a new module erases it.
    cls.__firstlineno__ = first_line  # type: ignore[attr-defined]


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
