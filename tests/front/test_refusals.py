"""A rule or a term that a method does not name is refused, by every way into that method."""

import pytest

import flowgap
from flowgap import InputError
from flowgap.core.objectives.registry import TERMS
from flowgap.core.objectives.term import SumOverJobs, Term
from flowgap.core.rules.registry import RULES
from flowgap.core.rules.rule import Rule
from flowgap.methods.table import METHODS, call

from strategies import run_on

each_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: f"{method.shop}-{method.name}")


@pytest.fixture
def made_up_rule(monkeypatch):
    monkeypatch.setitem(RULES, "moon", Rule(name="moon", label="phases of the moon", present=lambda _: True))


@pytest.fixture
def made_up_term(monkeypatch):
    monkeypatch.setitem(TERMS, "rent", Term(name="rent", meaning="rent", shape=lambda _: SumOverJobs(start=0, rate=1)))


def assert_refused(method, instance, objective, cause):
    options = {"shop": method.shop, "objective": objective, "method": method.name}
    ways = [lambda: call(method.name, run_on(instance, method.shop, objective))]
    ways += [lambda: flowgap.study(instance, method.name, shop=method.shop, objective=objective)]
    ways += [lambda: flowgap.solve(instance, **options)] * (method.kind != "bound")
    ways += [lambda: flowgap.bound(instance, **options)] * (method.kind != "heuristic")
    for way in ways:
        with pytest.raises(InputError, match=f"'{method.name}' does not handle .*{cause}"):
            way()


@each_method
@pytest.mark.usefixtures("made_up_rule")
def test_every_method_refuses_a_new_rule(method, tiny):
    assert_refused(method, tiny, method.support.terms[0], "phases of the moon")


@each_method
@pytest.mark.usefixtures("made_up_term")
def test_every_method_refuses_a_new_term_alone_in_a_sum_and_for_ties(method, tiny):
    known = method.support.terms[0]
    for objective in ("rent", f"{known} + 2*rent"):
        assert_refused(method, tiny, objective, "rent")
    if method.kind != "bound":
        with pytest.raises(InputError, match=r"break ties"):
            flowgap.solve(tiny, shop=method.shop, objective=known, then="rent", method=method.name)


OTHER_WAYS = [
    flowgap.positional,
    flowgap.picard_queyranne,
    flowgap.jungwattanakit,
    lambda instance, objective: flowgap.check(instance, sequence="1 2 3", objective=objective),
    lambda instance, objective: flowgap.solve(instance, objective=objective, method=lambda _: [1, 2, 3]),
    lambda instance, objective: flowgap.solve(instance, objective=objective, from_plan="given"),
]


@pytest.mark.parametrize("way", OTHER_WAYS)
@pytest.mark.usefixtures("made_up_rule")
def test_the_models_and_the_checker_refuse_a_new_rule(way, tiny):
    with pytest.raises(InputError, match="phases of the moon"):
        way(tiny, "makespan")


@pytest.mark.parametrize("way", OTHER_WAYS)
@pytest.mark.usefixtures("made_up_term")
def test_the_models_and_the_checker_refuse_a_new_term(way, tiny):
    with pytest.raises(InputError, match="rent"):
        way(tiny, "rent")


@each_method
def test_a_method_names_only_rules_and_terms_that_exist(method):
    assert set(method.support.rules) <= set(RULES)
    assert set(method.support.terms) <= set(TERMS)


def test_a_method_for_single_terms_refuses_their_sum_but_takes_a_multiple(tiny):
    with pytest.raises(InputError, match=r"sum of terms\. Choose from: auto"):
        flowgap.solve(tiny, objective="makespan + flowtime", method="bnb")
    result = flowgap.solve(tiny, objective="2.5*makespan", method="bnb")
    assert (result.value, result.bound) == (25, 25)
