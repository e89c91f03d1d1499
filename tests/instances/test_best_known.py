"""A best-known value is shown for its own variant and objective only, and with its caution."""

from dataclasses import replace

import pytest

import flowgap
from flowgap import Instance, Job, Machine
from flowgap.instances import references
from flowgap.instances.references import known_by_name, table
from flowgap.output.study_sections import closing_parts

from command_line import flowgap_command
from shared_data import best_known_rows, needs_shared


def value(instance, **problem):
    known = flowgap.best_known(instance, **problem)
    return known and known.value


def with_stages(instance, **fields):
    return replace(instance, stages=[replace(stage, **fields) for stage in instance.stages])


def with_jobs(instance, **fields):
    return replace(instance, jobs=[replace(job, **fields) for job in instance.jobs])


def test_each_variant_of_taillard_has_its_own_value():
    shops = ("permutation", "no-wait", "blocking", "hybrid")
    assert [value("ta021", shop=shop) for shop in shops] == [2297, 2973, 2436, 2239]
    assert value(flowgap.read("ta021", buffer=0)) == 2436


def test_another_variant_has_none():
    plain, blocking = flowgap.read("ta021"), flowgap.read("ta021", buffer=0)
    assert value(flowgap.read("ta021", buffer=1)) is None
    assert value(flowgap.read("ta021", buffer=0, max_wait=5)) is None
    assert value(replace(plain, stages=[blocking.stages[0], *plain.stages[1:]])) is None
    assert value(blocking, shop="hybrid") is None
    assert value(blocking, objective="flowtime") is None
    assert value(with_stages(plain, setups=[[1] * 20] * 20, setup_ahead=True)) is None
    assert value(with_jobs(plain, due=9), objective="tardiness") is None


def test_weights_and_due_dates_matter_only_to_objectives_that_read_them():
    heavy = with_jobs(flowgap.read("ta001"), weight=2, due=9)
    assert (value(heavy), value(heavy, objective="flowtime")) == (1278, None)


@needs_shared
def test_a_value_with_setups_needs_those_very_setups():
    instance = flowgap.read("SDST10_ta001")
    first = Machine(instance.times[:, 0], first_setups=[1] * 20)
    assert (value(instance), value("SDST50_ta001")) == (1330, 1567)
    assert value(with_stages(instance, setup_ahead=False)) is None
    assert value(with_stages(instance, setups=instance.stages[0].setups)) is None
    assert (
        value(replace(instance, stages=[replace(instance.stages[0], machines=[first]), *instance.stages[1:]])) is None
    )
    assert [value(instance, shop=shop) for shop in ("blocking", "no-wait", "hybrid")] == [None] * 3


@needs_shared
def test_a_tardiness_needs_those_very_due_dates():
    instance = flowgap.read("I_0.2_0.2_50_10_1")
    assert (value(instance, objective="tardiness"), value(instance)) == (1871, None)
    assert value(with_jobs(instance, due=9), objective="tardiness") is None
    assert value(with_jobs(instance, weight=2), objective="tardiness") is None


@needs_shared
@pytest.mark.parametrize(
    ("name", "key", "shop", "objective"),
    [
        ("taillard_blocking_makespan", "{} blocking", "permutation", "makespan"),
        ("taillard_nonpermutation_makespan", "{}", "hybrid", "makespan"),
        ("sdst_makespan", "{}", "permutation", "makespan"),
        ("tardiness_total_tardiness", "{}", "permutation", "tardiness"),
        ("hybrid_naderi_makespan", "{}", "hybrid", "makespan"),
    ],
)
def test_the_values_are_the_published_ones(name, key, shop, objective):
    for row in best_known_rows(name):
        known = known_by_name(key.format(row["instance"]), shop, objective)
        assert (known.value, known.optimal) == (int(row["upper_bound"]), row["optimal"] == "true"), row


def test_every_value_belongs_to_one_recognisable_instance():
    names = {row["fingerprint"]: row["instance"] for row in table("fingerprints")}
    assert {row["instance"] for row in (*table("best_known"), *table("records"))} <= set(names.values())


def test_no_record_of_flowgaps_is_above_a_value_that_others_list():
    for row in table("records"):
        known = known_by_name(*references._place(row))
        assert known.unconfirmed is None or int(row["value"]) < known.unconfirmed


def test_a_caution_is_shown_with_the_value():
    assert flowgap.best_known("ta045", shop="blocking").unconfirmed == 3582
    assert "lists 6367" in " ".join(flowgap_command("solve", "ta088", "--method", "neh").out.split())


def test_a_best_known_value_of_zero_is_compared_in_units(tmp_path, monkeypatch):
    monkeypatch.setattr("flowgap.cli.summary.best_known", lambda *_, **__: flowgap.BestKnown(0, True, "a table"))
    flowgap.save(replace(Instance.from_times([[5]]), jobs=[Job(due=2)]), tmp_path / "late.json")
    outcome = flowgap_command("check", tmp_path / "late.json", "--sequence", "1", "--objective", "tardiness")
    assert "0 (optimal), this is 3 above" in outcome.out


def test_a_study_compares_with_the_value_of_its_variant():
    study = flowgap.study("ta045", "neh", shop="blocking", workers=1)
    assert study.gaps("best known")["reference_value"].tolist() == [3614]
    (sources,) = [part.table for part in closing_parts(study) if part.title == "Best-known values"]
    assert ["3582" in source for source in sources.index] == [True]
    assert sources["instances"].tolist() == ["ta045"]
