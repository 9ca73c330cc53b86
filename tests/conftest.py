import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def data():
    """Sixty rows: a response, three normal predictors and a factor with three levels."""
    rng = np.random.default_rng(21)
    frame = pd.DataFrame(rng.normal(size=(60, 3)) + rng.normal(size=(60, 1)), columns=list("abc"))
    frame["g"] = np.tile(["low", "mid", "top"], 20)
    frame["y"] = frame.a - 0.6 * frame.b + 0.4 * frame.c + (frame.g == "mid") + rng.normal(size=60)
    return frame
