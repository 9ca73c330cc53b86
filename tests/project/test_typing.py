"""What a user's type checker sees."""

import re
import subprocess
import sys

import pytest
import stubs

SCRIPT = """
from typing import assert_type

import numpy as np
import pandas as pd  # type: ignore[import-untyped, unused-ignore]
from numpy.typing import ArrayLike, NDArray

import exactcorr as ec

Floats = NDArray[np.float64]
power, frame = ec.RSquaredPower(), pd.DataFrame()

low, high = ec.r_confint(0.5, np.int64(30), alternative="greater")
assert_type(low, float)
assert_type(ec.r_confint(np.array([0.5]), 30).low, Floats)
assert_type(ec.r2_test(0.5, 30, 2, null=[0.1, 0.2]).pvalue, Floats)
assert_type(ec.r2_change(0.4, 0.3, 100, 2, k_controls=3), ec.Contrast[float])
assert_type(ec.effect_size.rho2_to_f2(0.2), float)
assert_type(power.sample_size(0.3, k_predictors=3), int)
assert_type(power.sample_size(0.3, k_predictors=range(1, 4)), NDArray[np.int64])
assert_type(power.solve_power(0.3, None, 0.05, 0.8, k_predictors=3), float)
assert_type(power.critical_value(50, 0.05, k_predictors=3), float)
assert_type(ec.CorrelationPower().critical_value(50, 0.05), tuple[float, float])
assert_type(power.describe(0.3, power=0.8, k_predictors=np.int64(3)), str)
result = ec.from_data(frame, "y", ["a", "b"], model="fixed")
assert_type(result.rsquared, float)
assert_type(result.conf_int(method="robust").high, float)
assert_type(result.cross_validity([0.9, 0.95]), Floats)
assert_type(result.summary().as_text(), str)

ec.r_confint(frame["r"], frame["nobs"]).low.index
ec.from_corr([[1], [0.5, 1]], np.int64(30), 0)
ec.RSquaredPrecision().sample_size(0.5, 0.1, k_predictors=5, assurance=[None, 0.9])
power.table([0.1, 0.2], power=0.8, k_predictors=3, model=["random", "fixed"])
ec.sample_r(0.5, 30).cdf(0.2)

def wrapper(r: ArrayLike) -> ec.ConfidenceInterval:
    return ec.r_confint(r, 30)

ec.r2_confint(0.5, 30, 2, model="fxed")  # fails
ec.r_confint(0.5, 30, alhpa=0.1)  # fails
power.sample_size(0.3)  # fails
power.sample_size(0.3, k_predictor=3)  # fails
power.table(0.3, power=0.8, k_predictors=3, model=["fxed"])  # fails
power.sample_sise(0.3, k_predictors=3)  # fails
result.change(method="exact")  # fails
result.rsquared = 0.5  # fails
size: int = power.sample_size([0.3], k_predictors=3)  # fails
text: str = ec.r_test(0.5, 30).pvalue  # fails
"""


def test_the_stubs_are_up_to_date():
    for path, text in stubs.stubs().items():
        assert path.read_text("utf-8") == text, "Run python tests/stubs.py."


def test_mypy_on_a_users_script(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--strict", "script.py"]
    report = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=False
    ).stdout
    failed = {(path, int(line)) for path, line in re.findall(r"^(.*):(\d+): error", report, re.M)}
    lines = enumerate(SCRIPT.splitlines(), 1)
    assert failed == {("script.py", n) for n, line in lines if line.endswith("# fails")}, report
