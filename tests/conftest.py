import numpy as np
import pandas as pd
import pytest
import statsmodels.formula
from statsmodels.datasets import anes96, statecrime


@pytest.fixture
def data():
    """Sixty rows: a response, three normal predictors and a factor with three levels."""
    rng = np.random.default_rng(21)
    frame = pd.DataFrame(rng.normal(size=(60, 3)) + rng.normal(size=(60, 1)), columns=list("abc"))
    frame["g"] = np.tile(["low", "mid", "top"], 20)
    frame["y"] = frame.a - 0.6 * frame.b + 0.4 * frame.c + (frame.g == "mid") + rng.normal(size=60)
    return frame


@pytest.fixture(params=["patsy", "formulaic"])
def engine(request, monkeypatch):
    if hasattr(statsmodels.formula, "options"):
        monkeypatch.setattr("statsmodels.formula.options.formula_engine", request.param)
    elif request.param != "patsy":
        pytest.skip("needs statsmodels 0.15")


@pytest.fixture
def states():
    return statecrime.load_pandas().data


@pytest.fixture
def voters():
    return anes96.load_pandas().data
