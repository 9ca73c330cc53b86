import re
import runpy

import pytest
from support import ROOT, reference

# What each example must print, and the picture it must leave.
EXAMPLES = {
    "quickstart": ("0.523679, exact 95% interval (0.277068, 0.677521)", None),
    "ols_report": ("of what party leaves", "ols_report.png"),
    "timm_matrix": ("0.499, with the 95% interval (0.174, 0.668)", None),
    "study_plan": ("power to detect partial", "study_plan.png"),
    "hierarchical": ("Candidates", "hierarchical.png"),
    "groups": ("pvalue_adjusted", "groups.png"),
    "heatmap": ("Spearman correlations. N = 944.", "heatmap.png"),
    "large_data": ("From 2,000,000 rows, rho2 is between 0.19", None),
}


def run(name, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    return capsys.readouterr().out


def test_every_example_is_run():
    assert {path.stem for path in (ROOT / "examples").glob("*.py")} == {*EXAMPLES, "width_tables"}


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name, capsys, tmp_path, monkeypatch):
    if name == "large_data":
        pytest.importorskip("dask.dataframe")
    monkeypatch.chdir(tmp_path)
    text, picture = EXAMPLES[name]
    assert text in run(name, capsys)
    assert [path.name for path in tmp_path.iterdir()] == [picture] * bool(picture)


def test_all_990_cells_of_the_width_tables(capsys):
    sizes = {}
    for block in run("width_tables", capsys).strip().split("\n\n"):
        title, head, *rows = block.splitlines()
        level, p = map(int, re.findall(r"\d+", title)[:2])
        for width, *cells in map(str.split, rows):
            for rho2, cell in zip(head.split()[1:], cells, strict=True):
                sizes[(100 - level) / 100, p - 1, float(width), float(rho2)] = int(cell)
    assert len(sizes) == 990
    for row in reference("krishnamoorthy_xia_width").itertuples():
        assert sizes[row.alpha, row.k_predictors, row.width, row.rho2] == row.nobs


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^.*-m pytest.*$", (ROOT / "README.md").read_text("utf-8"), re.M)
    assert command in (ROOT / ".ci" / "run").read_text("utf-8")
