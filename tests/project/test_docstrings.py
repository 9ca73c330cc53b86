"""Everything public says what it takes and what it returns, and its examples are run."""

import doctest
import inspect
import re
import sys

import exactcorr as ec
from exactcorr._docstrings import documented, entries, sections


def public(owner, prefix=""):
    """Yield the name and the object of everything public in a module or a class."""
    for name in getattr(owner, "__all__", None) or dir(owner):
        thing = getattr(owner, name, None)
        if not name.startswith("_"):
            yield prefix + name, thing
            if inspect.ismodule(thing) or inspect.isclass(thing):
                yield from public(thing, f"{prefix}{name}.")


PUBLIC = dict(public(ec))


def test_every_example_in_a_docstring_is_run():
    """pytest runs what doctest finds in each module."""
    modules = {module for name, module in sys.modules.items() if name.startswith("exactcorr")}
    found = {test.docstring for module in modules for test in doctest.DocTestFinder().find(module)}
    for thing in PUBLIC.values():
        # SciPy rewrites the docstring of a distribution from that of its class.
        doc = (type(thing) if hasattr(thing, "shapes") else thing).__doc__ or ""
        assert ">>>" not in doc or doc in found


def test_shared_text():
    glossary = """
        Parameters
        ----------
        r : float
            Not this one.
        extra : int
            First paragraph.

            Second paragraph.
        """

    @documented(ec.r_confint, glossary)
    def func(extra, r, low, high):
        """Summary.

        Parameters
        ----------
        low, high : float
            Its own.

        References
        ----------
        Shieh (2006)

        Another, in full.
        """

    parts = sections(func.__doc__)
    listed = entries(parts["Parameters"])
    assert list(listed) == ["extra", "r", "low", "high"]
    assert listed["extra"].endswith("Second paragraph.")
    assert listed["r"] in inspect.cleandoc(ec.r_confint.__doc__)
    assert func.__doc__.count("Its own.") == 1
    assert re.fullmatch(r"Shieh, G\..*529-540\.\n\nAnother, in full\.", parts["References"], re.S)
