"""Released names, signatures and pickles keep working.

`public_api.txt` may gain lines, and a signature may gain optional arguments at its end.
"""

import inspect
import pickle
from pathlib import Path

import pytest
from scipy import stats
from support import DATA

import exactcorr as ec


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
        members = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())} - set(dir(Exception))
        for member in sorted(m for m in members if not m.startswith("_")):
            yield from describe(f"{name}.{member}", getattr(thing, member, None))
    else:
        yield name


def public_api():
    return [line for name in sorted(ec.__all__) for line in describe(name, getattr(ec, name))]


def test_names_and_signatures():
    assert sorted(ec.__all__) == [name for name in dir(ec) if not name.startswith("_")]
    assert public_api() == Path(__file__).with_name("public_api.txt").read_text().splitlines()


def test_pickles_of_version_0_1_open():
    stored = pickle.loads((DATA / "stored-0.1.pickle").read_bytes())
    assert stored["interval"].low == pytest.approx(0.174, abs=5e-4)
    assert stored["test"].pvalue == pytest.approx(0.147, abs=5e-4)
    assert stored["distribution"]().sf(0.499, 0.3, 37, 4) == pytest.approx(0.147, abs=5e-4)
    assert stored["power"].sample_size(0.8, null=0.7, k_predictors=4) == 118
    result = stored["results"]
    assert result.conf_int() == pytest.approx((0.667658, 0.880253), abs=5e-7)
    assert list(result.terms(method="robust").index) == ["poverty", "hs_grad", "single", "urban"]
    assert "murder" in str(result.summary())
