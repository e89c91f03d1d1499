from xml.etree import ElementTree

from matplotlib.figure import Figure

import flowgap
from flowgap import Instance, Job, Machine, Stage


def test_each_operation_is_a_bar_on_its_machines_row(tiny):
    schedule = flowgap.solve(tiny).schedule
    ax = flowgap.plot_gantt(schedule)
    bars = [path.get_extents() for path in ax.collections[0].get_paths()]
    drawn = [(f"M{round((bar.y0 + bar.y1) / 2) + 1}", bar.x0, bar.x1) for bar in bars]
    assert drawn == list(schedule.to_frame()[["machine", "start", "end"]].itertuples(index=False, name=None))


def test_setups_are_drawn_before_their_operations():
    instance = Instance([Job()], [Stage([Machine([5], first_setups=[2])])])
    ax = flowgap.plot_gantt(flowgap.check(instance, sequence="1").schedule, Figure().subplots())
    assert ax.collections[1].get_paths()[0].get_extents().intervalx.tolist() == [0, 2]


def test_names_stay_text_in_charts(tmp_path):
    names = [r"$\frac{$", "</svg><b>"]
    result = flowgap.solve(Instance(list(map(Job, names)), [Stage([Machine([1, 1])], "$^$")], "$_$"))
    assert sorted(text.get_text() for text in flowgap.plot_gantt(result, Figure().subplots()).texts) == names
    flowgap.save(result, tmp_path / "chart.png")
    flowgap.save(result, tmp_path / "chart.SVG")
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(tmp_path / "chart.SVG").getroot().tag.endswith("svg")
