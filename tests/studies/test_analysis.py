from io import StringIO

import pandas as pd
import pytest
from matplotlib.figure import Figure

import flowgap

from browser import needs_chromium, opened
from command_line import flowgap_command
from strategies import HOSTILE_NAMES


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    path, instances = tmp_path_factory.mktemp("study") / "runs.db", ["ta001", "ta002", "ta051"]
    flowgap.study(
        instances, {"neh": "neh", **dict.fromkeys(HOSTILE_NAMES[:3], "palmer"), "fails": lambda shop: []}, db=path
    )
    flowgap.study(instances, "ig-rs", grid={"d": [2, 4], "temperature": [0, 0.4]}, iterations=50, db=path)
    flowgap.study("ta001", "bnb", db=path)
    return path


def test_each_reference_is_labelled_with_its_source(db):
    gaps = flowgap.open_study(db).gaps().query("method == 'neh'").set_index(["instance", "reference"])
    assert gaps.loc[("ta001", "optimum"), ["value", "reference_value", "source"]].tolist() == [1286, 1278, "this study"]
    assert gaps.loc[("ta001", "best bound"), "deviation"] == pytest.approx(100 * 8 / 1278)
    assert gaps.loc[("ta002", "optimum"), "source"] == flowgap.best_known("ta002").source
    assert gaps.loc["ta051"].index.tolist() == ["best bound", "best found", "best known"]
    assert gaps.loc[("ta051", "best known"), "reference_value"] == 3846


@pytest.mark.usefixtures("studies_in_process")
def test_gaps_are_absolute_where_the_reference_can_be_zero():
    instance = flowgap.Instance.from_times([[3], [1]], due=[4, 1])
    study = flowgap.study(instance, {"given": lambda shop: shop.job_names, "best": "enumerate"}, objective="tardiness")
    assert study.gaps("optimum")[["deviation", "unit"]].values.tolist() == [[3, "absolute"], [0, "absolute"]]


def test_the_table_by_size_in_each_format(db):
    study = flowgap.open_study(db)
    values = study.runs.query("method == 'neh'").set_index("instance")["value"]
    each = [100 * (values[name] / best - 1) for name, best in (("ta001", 1278), ("ta002", 1359), ("ta051", 3846))]
    assert study.arpd()["neh"].to_dict() == pytest.approx(
        {"20×5": sum(each[:2]) / 2, "50×20": each[2], "all": sum(each) / 3}
    )
    titles = study.arpd(format="markdown").splitlines()[0].strip("| ").split(" | ")
    assert {"% above the best known", "neh", "=1+1", r"\</script\>\<b\>", r"\$\\frac{\$"} <= set(titles)
    assert r"\$\textbackslash{}frac\{\$" in study.arpd(format="latex")
    assert "'=1+1" in pd.read_csv(StringIO(study.arpd(format="csv"))).columns


def last_points(plot, table, **options):
    return [line.get_xydata()[-1].tolist() for line in plot(table, Figure().subplots(), **options).lines]


def test_the_plots_draw_the_figures_that_they_are_given():
    runs = pd.DataFrame({"run": [1, 2, 3, 4], "method": list("aabb"), "instance": list("xyxy"), "size": "2×2"})
    runs = runs.assign(
        value=[10, 20, 15, 20], deviation=[0, 0, 50, 0], bound=5, bound_deviation=[-4, -2, -9, -9], seconds=[1, 2, 3, 4]
    )
    assert [y for _, y in last_points(flowgap.plot_gaps, runs)] == [0, 25]
    assert [y for _, y in last_points(flowgap.plot_run_times, runs)] == [1, 0.5]
    assert [y for _, y in last_points(flowgap.plot_convergence, runs)] == [0, -3, 25, -9]
    steps = flowgap.plot_profile(runs, Figure().subplots()).lines[1].get_xydata()
    assert steps[1:3].tolist() == [[1, 0.5], [1.5, 1]]
    result = flowgap.solve("ta001", method="neh")
    assert [y for _, y in last_points(flowgap.plot_convergence, result)] == [result.value, result.bound]


@needs_chromium
def test_the_report_opens_offline_with_all_its_pictures_and_names_as_text(db, tmp_path):
    path = tmp_path / "report.html"
    assert flowgap_command("report", db, "--output", path).status == 0
    with opened(path) as page:
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) == 7
        assert all(widths)
        text = page.inner_text("body")
        assert all(part in text for part in (*HOSTILE_NAMES[:3], "ANOVA of ig-rs", "Paired tests", "J1 is missing"))
        assert page.locator("b").count() == 0


def test_instances_and_results_show_in_a_notebook_with_names_as_text():
    instance = flowgap.Instance([flowgap.Job(HOSTILE_NAMES[1], due=7)], [flowgap.Stage([flowgap.Machine([2.5])])])
    for html in (instance._repr_html_(), flowgap.solve(instance)._repr_html_()):
        assert "&lt;/script&gt;&lt;b&gt;" in html
        assert "<td>2.5</td>" in html
