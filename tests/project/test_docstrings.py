"""Everything public says what it takes and what it returns, and its examples are run."""

import ast
import doctest
import inspect
import re
import sys

import pytest
from support import ROOT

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
PUBLIC |= {f"sample_r.{name}": getattr(type(ec.sample_r), name) for name in ("expect", "fit")}
FUNCTIONS = sorted(name for name in PUBLIC if inspect.isfunction(PUBLIC[name]))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_parameters_and_returns(name):
    parts, signature = sections(PUBLIC[name].__doc__), inspect.signature(PUBLIC[name])
    listed = {n.lstrip("*"): entry for n, entry in entries(parts.get("Parameters", "")).items()}
    assert list(listed) == [parameter for parameter in signature.parameters if parameter != "self"]
    for parameter, entry in listed.items():
        head, _, meaning = entry.partition("\n")
        assert meaning.strip()
        if stated := re.search(r", default (.*)", head):
            assert ast.literal_eval(stated[1]) == signature.parameters[parameter].default
    assert signature.return_annotation == "None" or "\n    " in parts.get("Returns", "")
    if "self" not in signature.parameters:
        assert ">>>" in parts.get("Examples", "")


@pytest.mark.parametrize("name", [name for name in PUBLIC if "." not in name])
def test_references_are_spelt_out(name):
    references = sections(PUBLIC[name].__doc__).get("References", "")
    assert not re.search(r"^[\w ]+\(\d{4}\)$", references, re.M)


def test_a_distribution_lists_its_shapes():
    for thing in PUBLIC.values():
        if hasattr(thing, "shapes"):
            assert ", ".join(entries(sections(thing.__doc__)["Parameters"])) == thing.shapes


def test_the_manuals_index_has_a_line_for_each_object():
    listed = re.findall(r"^   (\w[\w.]*)$", (ROOT / "docs" / "api.md").read_text("utf-8"), re.M)
    converters = [f"effect_size.{name}" for name in ec.effect_size.__all__]
    assert sorted([*listed, "effect_size"]) == sorted([*ec.__all__, *converters])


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


def test_no_docstring_in_the_source_has_a_placeholder():
    """An editor shows the source, and not what a decorator makes of it."""
    for path in (ROOT / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                prose = (ast.get_docstring(node) or "").partition(">>>")[0]
                assert not re.search(r"(?<![\w\\])\{\w+\}|%\(\w+\)s", prose), node.name
