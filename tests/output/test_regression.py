"""The regression table, against the fits' own figures and those of step_table."""

import copy
import io
import re
import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from support import ols

import exactcorr as ec

FOOT = ["R²", "Adjusted R²", "Change in R²", "p of the change", "F of the change (df)", "N"]


@pytest.fixture
def data(data):
    rows = np.arange(60)
    return data.assign(id=rows // 3, w=rows % 7 + 1.0)


def numbers(cell):
    return [float(text) for text in re.findall(r"-?\d*\.?\d+(?:e-\d+)?", cell)]


def clustered(groups):
    return {"cov_type": "cluster", "cov_kwds": {"groups": groups}}


def nested(data, **options):
    return [ols(formula, data, **options) for formula in ("y ~ a", "y ~ a + b + g")]


def test_the_figures_are_the_fits_own(data):
    small, large = nested(data)
    table = ec.format_regression([small, large], digits=6, alpha=0.1, stars=(0.05, 0.001))
    assert list(table) == ["Model 1", "Model 2"]
    assert list(table.index) == ["Intercept", "a", "g: mid", "g: top", "b", *FOOT]
    column = table["Model 2"]
    for label, name in [("a", "a"), ("g: mid", "g[T.mid]"), ("g: top", "g[T.top]")]:
        assert_allclose(numbers(column[label]), [large.params[name], large.bse[name]], atol=5e-7)
        assert column[label].count("*") == sum(large.pvalues[name] < [0.05, 0.001])
    f, p, df = large.compare_f_test(small)
    change = ec.r2_change(large.rsquared, small.rsquared, 60, 3, k_controls=1, alpha=0.1)
    expected = [
        [large.rsquared, *ec.r2_confint(large.rsquared, 60, 4, alpha=0.1)],
        [large.rsquared_adj],
        change[:3],
        [p],
        [f, df, large.df_resid],
        [60],
    ]
    for label, figures in zip(FOOT, expected, strict=True):
        assert_allclose(numbers(column[label]), figures, atol=5e-7)
    assert (table["Model 1"][["b", "g: mid", *FOOT[2:5]]] == "").all()
    assert table.attrs["note"] == (
        "The response is y. Coefficient cells hold b, with its standard error in parentheses. "
        "Standard errors are classical. The reference category is g: low. Brackets hold 90% "
        "confidence intervals. Those of R², and the tests of its changes, are exact for "
        "independent, jointly normal observations; those of the changes are approximate. Stars "
        "mark coefficients different from 0 (two-sided tests). * p < .05. ** p < .001."
    )


def test_one_model(data):
    table = ec.format_regression(ols("y ~ a", data), stars=None)
    assert (list(table), list(table.index)) == (["Model 1"], ["Intercept", "a", *FOOT[:2], "N"])
    assert table.attrs["note"].endswith(
        "They are exact for independent, jointly normal observations."
    )


def test_named_models_from_the_intercept_on(data):
    table = ec.format_regression({"Null": ols("y ~ 1", data), 2020: ols("y ~ a", data)})
    assert list(table) == ["Null", "2020"]
    assert table.loc["R²", "Null"] == ".00"
    assert table.loc["Change in R²", "2020"] == table.loc["R²", "2020"]


@pytest.mark.parametrize("scale", [1e-2, 1e-5, 1e-11, 1e3])
def test_a_small_slope_keeps_two_significant_digits(data, scale):
    fit = ols("y ~ a", data.assign(y=data.y * scale))
    found = numbers(ec.format_regression(fit).loc["a", "Model 1"])
    for text, value in zip(found, [fit.params["a"], fit.bse["a"]], strict=True):
        assert text == (float(f"{value:.2g}") if scale < 1 else round(value, 2))


def test_an_intercept_that_is_rounding_error(data):
    centred = data[["y", "a"]] - data[["y", "a"]].mean()
    assert ec.format_regression(ols("y ~ a", centred)).iloc[0, 0].startswith("0.00 (")


def test_a_p_value_never_reads_as_0_or_1(data):
    steps = ec.step_table(data, "y", ["a", "b", "c", "w"], method="robust")
    table = ec.format_regression(steps.assign(pvalue=[0.5, 0.00099, 0.0334, 0.9996]))
    assert list(table.loc["p of the change"]) == ["", "< .001", ".033", "> .999"]


@pytest.mark.parametrize("weighted", [False, True])
def test_beta_is_the_slope_of_standardised_columns(data, weighted):
    w = data.w if weighted else np.ones(60)
    columns = sm.stats.DescrStatsW(data[["y", "a", "b"]], w)
    standard = (data[["y", "a", "b"]] - columns.mean) / columns.std
    expected = smf.wls("y ~ a + b", standard, weights=w).fit().params
    fit = smf.wls("y ~ a + b", data, weights=w).fit() if weighted else ols("y ~ a + b", data)
    column = ec.format_regression(fit, beta=True, digits=6)["Model 1"]
    assert_allclose([numbers(column[name])[2] for name in "ab"], expected[1:], atol=5e-7)
    assert "β" not in column["Intercept"]


def test_dummies_that_stand_for_the_intercept_have_no_beta(data):
    column = ec.format_regression(ols("y ~ 0 + g + a", data), beta=True)["Model 1"]
    assert [label for label, cell in column.items() if "β" in cell] == ["a"]


@pytest.mark.parametrize(
    ("terms", "labels"),
    [
        ("C(g, Treatment('top'))", ["g: low", "g: mid"]),
        ("a * g", ["a", "a × g: mid", "a × g: top", "g: mid", "g: top"]),
        ("I(a**2) + np.exp(b) + a:b", ["a²", "exp(b)", "a × b"]),
        ("bs(a, df=3)", ["a: spline 1", "a: spline 2", "a: spline 3"]),
        ("Q('x, (kg)') + C(Q('my: g'))", ["x, (kg)", "my: g: mid", "my: g: top"]),
        ("band:a", ["band: (0, 3] × a", "band: (3, 9] × a"]),
        ("C(g, Sum)", ["g: low (sum coding)", "g: mid (sum coding)"]),
        ("C(g, Poly)", ["g: linear trend", "g: quadratic trend"]),
        ("N + p", ["N (predictor)", "p"]),
    ],
)
def test_terms_read_as_words(data, engine, terms, labels):
    data = data.assign(band=pd.cut(data.w, [0, 3, 9]).astype(str), N=data.a, p=data.b)
    data = data.assign(**{"x, (kg)": data.a, "my: g": data.g})
    table = ec.format_regression(ols(f"y ~ {terms}", data), method="robust")
    assert sorted(table.index[1:-3]) == sorted(labels)


def test_reference_categories_and_the_response(data, engine):
    fit = ols("np.log(y + 9) ~ a + C(g, Treatment('top')) + C(id > 9)", data)
    note = ec.format_regression(fit, method="robust").attrs["note"]
    assert note.startswith("The response is log(y + 9).")
    assert "Reference categories are g: top; id > 9: False." in note


def test_names_that_the_user_gave_are_kept(data):
    fit = ols("y ~ a + g", data)
    fit.model.exog_names[1:] = ["Middle [1]", "Top", "I(Age)"]
    assert list(ec.format_regression(fit).index[1:4]) == ["Middle [1]", "Top", "I(Age)"]


def test_columns_of_arrays_are_matched_by_their_values(data):
    designs = (
        sm.add_constant(data[names].to_numpy(), prepend=False) for names in (["a"], ["b", "a"])
    )
    small, large = (sm.OLS(data.y.to_numpy(), design).fit() for design in designs)
    table = ec.format_regression([small, large])
    expected = ec.format_regression([ols("y ~ a", data), ols("y ~ a + b", data)])
    assert list(table.index[:3]) == ["Intercept", "x2", "x1"]
    assert table.to_numpy().tolist() == expected.to_numpy().tolist()


def test_columns_of_one_name_and_other_values_get_a_row_each(data):
    fits = [ols(f"b ~ bs(a, df={df})", data.assign(b=data.b + data.a**4)) for df in (3, 4)]
    table = ec.format_regression(fits, method="robust")
    assert table.index.is_unique
    assert list(table.loc["a: spline 1 (Model 2)"] == "") == [True, False]


def test_clusters(data):
    fits = nested(data, **clustered(data.id))
    table, steps = ec.format_regression(fits, digits=6), ec.step_table(fits)
    assert list(table.index[-6:]) == [*FOOT[:4], "N", "Clusters"]
    assert list(table.loc["Clusters"]) == ["20", "20"]
    assert_allclose(numbers(table.loc["a", "Model 2"])[1], fits[1].bse["a"], atol=5e-7)
    assert_allclose(numbers(table.loc["p of the change", "Model 2"]), steps.pvalue[2], atol=5e-7)
    assert "errors are clustered by id." in table.attrs["note"]
    assert "approximate, and allow for clustering by id." in table.attrs["note"]
    with pytest.warns(ec.ExactCorrWarning, match="ignore the clusters"):
        assert list(ec.format_regression(fits, method="normal").index[-6:]) == FOOT


def test_standard_errors_that_ignore_the_clusters(data):
    plain, by_id = nested(data), nested(data, **clustered(data.id))
    data["crossed"], data["half"] = np.arange(60) % 20, np.arange(60) // 2 + np.arange(60) // 3
    for fits, cluster, names in [
        (plain, "id", "'Model 1', 'Model 2'"),
        ([plain[0], by_id[1]], None, "'Model 1'"),
        (by_id, "crossed", "'Model 1', 'Model 2'"),
    ]:
        with pytest.warns(ec.ExactCorrWarning, match=f"stars of {names} ignore the clusters"):
            table = ec.format_regression(fits, cluster=cluster)
    assert "clustered by id." in table.attrs["note"]
    ec.format_regression(by_id, cluster="half")
    two_way = nested(data, **clustered(data[["crossed", "id"]].to_numpy()))
    assert "in two ways" in ec.format_regression(two_way[0], cluster="id").attrs["note"]


def test_each_models_standard_errors_are_named(data):
    fits = [nested(data)[0], nested(data, cov_type="HC3")[1]]
    table = ec.format_regression(fits, method="robust")
    expected = "classical in Model 1; heteroscedasticity-consistent (HC3) in Model 2."
    assert expected in table.attrs["note"]
    assert FOOT[4] not in table.index


def test_weights(data):
    for weights, name in (3 * data.w, "w"), (data.w**2, "the fit's own weights"):
        note = ec.format_regression(smf.wls("y ~ a", data, weights=weights).fit()).attrs["note"]
        assert f"weighted by {name}." in note
        assert "They are robust (jackknife) and approximate." in note


def test_the_summarys_advice_is_passed_on(voters):
    fits = [ols(f"selfLR ~ PID{more}", voters) for more in ("", " + ClinLR + DoleLR")]
    assert "Report the robust" in str(ec.from_ols(fits[1], restricted=fits[0]).summary())
    for models, where in (fits, ""), (ec.step_table(fits), " to step_table"):
        with pytest.warns(ec.ExactCorrWarning, match=f"advise the robust.*'robust'{where}.$"):
            ec.format_regression(models)
    ec.format_regression(fits, method="robust")


def test_collinear_columns_are_warned_of(data):
    with pytest.warns(ec.ExactCorrWarning, match="columns of Model 1 are collinear"):
        table = ec.format_regression(ols("y ~ a + d", data.assign(d=data.a)))
    assert list(table.index[:3]) == ["Intercept", "a", "d"]


def test_a_fit_without_its_data(data):
    fit = ols("y ~ a + g", data)
    expected = ec.format_regression(fit)
    fit.remove_data()
    pd.testing.assert_frame_equal(ec.format_regression(fit), expected)
    with pytest.raises(ValueError, match="beta=True needs the data"):
        ec.format_regression(fit, beta=True)


def test_a_result_of_step_table(data):
    steps = ec.step_table(data, "y", ["a", ["b", "g"]], alpha=0.1)
    before, expected = copy.deepcopy(steps), ec.format_regression(nested(data), alpha=0.1).loc[FOOT]
    saved = pd.read_csv(io.StringIO(steps.to_csv()))
    for form in steps, steps.reset_index(), saved:
        pd.testing.assert_frame_equal(ec.format_regression(form), expected)
    pd.testing.assert_frame_equal(steps, before)
    note = ec.format_regression(steps, alpha=0.1).attrs["note"]
    assert "y. Model 1 has a. Model 2 adds b and g. Brackets hold 90% conf" in note
    assert "Model 2 has a, b and g." in ec.format_regression(steps[1:]).attrs["note"]
    assert ec.format_regression(saved).attrs["note"] == "Brackets hold confidence intervals."


def test_f_is_shown_only_where_p_follows_from_it_even_with_no_record(data):
    steps = ec.step_table(data, "y", ["a", "b"], cluster="id")
    assert steps.pvalue[2] != pytest.approx(stats.f.sf(steps.fvalue[2], 1, 57), rel=0.01)
    steps.attrs.clear()
    assert FOOT[4] not in ec.format_regression(steps).index


def test_refusals(data):
    fits, steps = nested(data), ec.step_table(data, "y", ["a", "b", "c"])
    for models, options, error, message in [
        (fits[::-1], {}, ValueError, "swap"),
        ([], {}, ValueError, "one fit or more"),
        ({1: fits[0], "1": fits[1]}, {}, ValueError, "distinct names"),
        ([fits[0].model], {}, TypeError, "Model 1 is an unfitted"),
        (fits, {"digits": 0}, ValueError, "digits must be"),
        (fits, {"beta": 0.2}, TypeError, "beta must be"),
        (data, {}, ValueError, r"pass step_table\(data"),
        (steps, {"beta": True}, ValueError, "needs the fits"),
        (steps, {"method": "robust"}, ValueError, "Give method to that"),
        (steps, {"alpha": 0.01}, ValueError, "Give alpha to that"),
        (steps[::2], {}, ValueError, "consecutive and in order"),
    ]:
        with pytest.raises(error, match=message):
            ec.format_regression(models, **options)


@pytest.mark.parametrize("suffix", ["docx", "xlsx", "csv", "md", "tex", "html"])
def test_every_format_has_every_figure(data, tmp_path, suffix):
    table, path = ec.format_regression(nested(data), beta=True), tmp_path / f"table.{suffix}"
    if suffix in ("docx", "xlsx"):
        pytest.importorskip("docx" if suffix == "docx" else "openpyxl")
    ec.write_table(table, path, title="Table 2\nScores")
    if suffix == "docx":
        rows = sys.modules["docx"].Document(path).tables[0].rows
        text = " ".join(cell.text for row in rows for cell in row.cells)
        assert [i for i, row in enumerate(rows) if '<w:top w:val="single"' in row._tr.xml] == [0, 6]
    elif suffix == "xlsx":
        text = pd.read_excel(path, dtype=str).to_string()
    else:
        text = path.read_text("utf-8")
    assert "\x01" not in text
    figures = iter(re.findall(r"\d*\.\d+", text))
    assert all(figure in figures for figure in re.findall(r"\d*\.\d+", table.to_csv()))


def test_the_names_of_statistics_are_in_italics_and_a_predictors_are_not(data, tmp_path):
    data = data.assign(p=data.b)
    ec.write_table(
        ec.format_regression([ols("y ~ a", data), ols("y ~ a + p", data)]), tmp_path / "t.html"
    )
    rows = re.findall("<tr.*", (tmp_path / "t.html").read_text("utf-8"))
    italics = [" ".join(re.findall("<i>(.*?)</i>", row)) for row in rows]
    assert italics == ["", "", "", "", "R", "R", "R", "p", "F df", "N"]
    assert ["ruled" in row for row in rows].index(True) == 4
