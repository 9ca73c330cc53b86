"""What a release pickled opens in every later one, and answers as it did, or rightly."""

import pickle
from contextlib import nullcontext
from operator import attrgetter

import naive
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import DATA

import exactcorr as ec


@pytest.fixture(scope="module", params=["0.1", "0.2"])
def stored(request):
    """Objects of a release, each beside the answers that that release gave."""
    return pickle.loads((DATA / f"stored-{request.param}-all.pickle").read_bytes())


def assert_answers(result, answers):
    figures = "rsquared", "nobs", "k_predictors", "k_controls", "rsquared_adj", "rsquared_unbiased"
    assert_allclose(attrgetter(*figures)(result), answers["figures"], rtol=1e-13)
    for method in answers.keys() & {"exact", "robust"}:
        found = [*result.conf_int(method=method), result.test(0.1, method=method).pvalue]
        assert_allclose(found, answers[method], rtol=1e-10)
        if terms := answers.get(f"{method} terms"):
            table = result.terms(method=method).rename_axis(None)
            pd.testing.assert_frame_equal(table, pd.DataFrame(**terms), rtol=1e-10, atol=0)
        if change := answers.get(f"{method} change"):
            found = result.change(method="normal" if method == "exact" else method)
            assert_allclose(found, change, rtol=1e-8)


def test_results(stored):
    assert len(stored["results"]) == 8
    for name, (result, answers) in stored["results"].items():
        assert type(result) is ec.RSquaredResults
        # A fit's clusters were not stored, so its figures still ignore them, and now say so.
        ignoring = pytest.warns(ec.ExactCorrWarning, match="ignore the fit's cluster covariance")
        with ignoring if name == "clustered" else nullcontext():
            assert_answers(result, answers)
            assert_answers(pickle.loads(pickle.dumps(result)), answers)
    text = " ".join(str(stored["results"]["formula"][0].summary()).split())
    assert all(part in text for part in ["4 incomplete rows dropped", "HC3", "age:PID"])
    assert stored["method"]() == stored["results"]["frame"][0].conf_int()


def test_summaries(stored):
    for summary, text, page in stored["summaries"].values():
        for each in summary, pickle.loads(pickle.dumps(summary)):
            assert (each.as_text(), each.as_html()) == (text, page)


def test_frozen_distributions(stored):
    for frozen, *answers in stored["frozen"].values():
        assert_allclose([frozen.cdf(0.2), frozen.ppf(0.9)], answers, rtol=1e-11)


def test_functions_classes_and_planners(stored):
    for name, thing in stored["names"].items():
        assert thing is attrgetter(name)(ec)
    assert all(type(p) is getattr(ec, type(p).__name__) for p in stored["planners"])
    if "planner method" in stored:
        design = {"effect_size": 0.8, "null": 0.7, "k_predictors": 4}
        assert stored["planner method"](**design) == 118
        assert stored["planner function"](ec.RSquaredPower(), **design) == 118
    assert isinstance(stored["warning"], ec.ExactCorrWarning)


def test_new_pickles_name_only_public_classes(data):
    result = ec.from_data(data.set_index("g"), "y", controls="c")
    things = [result, result.summary(), result.conf_int(), result.test(), result.change()]
    for thing in *things, ec.RSquaredPower():
        dump = pickle.dumps(thing)
        assert b"exactcorr._" not in dump
        assert b"pandas" not in dump
        assert type(pickle.loads(dump)) is getattr(ec, type(thing).__name__)
    again = pickle.loads(pickle.dumps(result))
    assert str(again.summary()) == str(pickle.loads(pickle.dumps(things[1]))) == str(things[1])
    assert again.change(method="robust") == result.change(method="robust")


def test_a_later_format_is_refused(data):
    result = ec.from_data(data, "y")
    for thing in result, result.summary():
        with pytest.raises(ValueError, match=r"format 5.*Upgrade"):
            object.__new__(type(thing)).__setstate__({**thing.__getstate__(), "version": 5})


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


@pytest.fixture(scope="module")
def third():
    """Objects of version 0.3, and the panel that its results came from."""
    return pickle.loads((DATA / "stored-0.3.pickle").read_bytes())


def test_clusters_and_weights_of_version_0_3_give_the_corrected_intervals(third):
    panel, changed = pd.DataFrame(third["rows"]), []
    for result, design in third["results"].values():
        rows = panel if design["clustered"] else panel.assign(id=panel.index)
        rows = rows if design["weighted"] else rows.assign(w=1)
        tested = [name for name in ("time", "a") if name not in design["controls"]]
        expected = naive.rsquared(rows, "y", tested, design["controls"])
        low, high = result.conf_int()
        assert_allclose(result.test(), [expected.r2, expected.pvalue])
        assert_allclose(expected.tail(high), 0.975)
        assert_allclose(expected.tail(low), max(0.025, expected.tail(0)))
        assert result.n_clusters == (24 if design["clustered"] else None)
        assert list(result.terms().index) == tested
        changed.append(high - design["limits then"][1])
    assert len(changed) == 5
    assert min(changed) < -0.02


def test_other_objects_of_version_0_3(third):
    plain, figures = third["plain"]
    found = [(*plain.conf_int(method=m), plain.test(method=m).pvalue) for m in ("exact", "robust")]
    assert_allclose([*found[0], *found[1]], figures, rtol=1e-10)
    summary, text, page = third["summary"]
    assert (summary.as_text(), summary.as_html()) == (text, page)
    assert all(thing is getattr(ec, name) for name, thing in third["names"].items())
    assert_allclose(third["frozen"][0].cdf(0.2), third["frozen"][1], rtol=1e-11)
    assert third["planner"](0.8, null=0.7, k_predictors=4) == 118
