import flowgap
from benchmarks.fink_voss import NO_WAIT, TABLE_6
from flowgap.instances.references import table


def test_every_record_is_its_sequences_value():
    for row in table("records"):
        verdict = flowgap.check(row["instance"], sequence=row["sequence"], shop=row["shop"], objective=row["objective"])
        assert int(row["bound"]) <= verdict.value == int(row["value"])


def test_all_of_taillard_has_a_no_wait_flow_time_at_least_as_good_as_the_papers():
    known = {number: flowgap.best_known(f"ta{number}", **NO_WAIT) for number in range(1, 121)}
    assert all(known.values())
    assert all(known[number].value <= value for number, value in TABLE_6.items())
    assert (known[51].value, known[51].optimal, known[111].optimal) == (172740, True, False)
