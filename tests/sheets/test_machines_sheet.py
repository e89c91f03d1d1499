"""The sheet of machines must list every stage, and sets their order. A planner is told of both."""

import pytest

import flowgap

TIMES = "[Times]\nJob,Saw,Glue,Paint\nA,1,2,3\nB,4,5,6\n\n[Machines]\nStage,Machine\n"


def read(folder, *stages):
    (path := folder / "shop.csv").write_text(TIMES + "".join(f"{stage},{stage} 1\n" for stage in stages))
    return flowgap.read(path)


def test_a_stage_that_it_leaves_out_is_refused_with_the_advice_to_add_it(tmp_path):
    with pytest.raises(flowgap.InputError, match=r"'Saw' is not a machine or stage .* add a row for it there"):
        read(tmp_path, "Glue", "Paint")


def test_an_order_other_than_that_of_the_columns_is_noted(tmp_path):
    assert not any("order" in line for line in read(tmp_path, "Saw", "Glue", "Paint").reading)
    sorted_by_name = read(tmp_path, "Glue", "Paint", "Saw")
    assert [stage.name for stage in sorted_by_name.stages] == ["Glue", "Paint", "Saw"]
    assert any(line.endswith("not in that of the columns: Glue, Paint, Saw") for line in sorted_by_name.reading)
