"""Released names and signatures keep working.

`public_api.txt` pins today's interface, and `python tests/project/test_public_api.py` writes
it. It may gain lines, and a signature may gain optional arguments at its end.
"""

import inspect
import pickle
import re
import subprocess
import sys
from pathlib import Path
from typing import get_type_hints

import pytest
from scipy import stats

import exactcorr as ec

PINNED = Path(__file__).with_name("public_api.txt")
RELEASED = sorted((Path(__file__).parents[1] / "data").glob("public_api-*.txt"))
CLASSES = [c for c in vars(ec).values() if inspect.isclass(c) and not issubclass(c, Warning)]


def signature(func):
    plain = inspect.signature(func)
    parameters = [p.replace(annotation=p.empty) for p in plain.parameters.values()]
    return str(plain.replace(parameters=parameters, return_annotation=plain.empty))


def describe(name, thing):
    if isinstance(thing, stats.rv_continuous):
        yield f"{name}: {thing.shapes}"
    elif inspect.isfunction(thing):
        yield name + signature(thing)
    elif inspect.ismodule(thing) or inspect.isclass(thing):
        yield name
        members = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())} - {
            *dir(Exception),
            *dir(tuple),
        }
        for member in sorted(m for m in members if not m.startswith("_")):
            yield from describe(f"{name}.{member}", getattr(thing, member, None))
    else:
        yield name


def public_api():
    return [line for name in sorted(ec.__all__) for line in describe(name, getattr(ec, name))]


def test_names_and_signatures():
    assert sorted(ec.__all__) == [name for name in dir(ec) if not name.startswith("_")]
    assert public_api() == PINNED.read_text().splitlines()


@pytest.mark.parametrize("release", RELEASED, ids=lambda path: path.stem)
def test_the_interface_has_only_grown(release):
    today = {line.partition("(")[0]: line for line in public_api()}
    for line in release.read_text().splitlines():
        # What stood behind **design is now spelt out.
        kept = line.removesuffix(")").replace("**design", "*")
        now = today[line.partition("(")[0]]
        # Positional arguments may be added, and None stands for the method that suits the data.
        if line.startswith("corr_table(data, *"):
            now = now.replace("x=None, y=None, ", "")
        if released := re.search(r"method='(exact|normal)'", line):
            now = now.replace("method=None", released[0])
        assert now.startswith(kept)
        added = now.removeprefix(kept).strip(",*) ").split(", ")
        assert "**design" in line or all("=" in p for p in added if p)


@pytest.mark.parametrize("cls", CLASSES)
def test_a_class_can_be_inspected(cls):
    assert f"class {cls.__name__}" in inspect.getsource(cls)
    get_type_hints(cls)
    for name, method in inspect.getmembers(cls, inspect.isfunction):
        if not name.startswith("_"):
            assert "def " in inspect.getsource(method)
            assert "return" in get_type_hints(method)


@pytest.mark.parametrize("cls", CLASSES)
def test_a_class_is_pickled_under_a_public_name(cls):
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        assert b"exactcorr._" not in pickle.dumps(cls, protocol)
        assert pickle.loads(pickle.dumps(cls, protocol)) is cls


def test_a_pickle_opens_before_the_library_is_imported():
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).sample_size(0.3))"
    dump = pickle.dumps(ec.CorrelationPower())
    # -OO strips the docstrings, which the library reads on import.
    assert int(subprocess.check_output([sys.executable, "-OO", "-c", script], input=dump)) == 84


if __name__ == "__main__":
    PINNED.write_text("\n".join(public_api()) + "\n")
