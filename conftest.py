"""Set-up shared by the tests and by the examples in docstrings and the manual."""

import matplotlib
import matplotlib.pyplot as plt
import pandas as pd
import pytest

matplotlib.use("Agg")
pd.set_option("display.width", 120, "display.max_columns", 20)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")
