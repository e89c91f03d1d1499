from hypothesis import given
from hypothesis import strategies as st

from flowgap.bounds.hybrid.enumeration import enumerate_queues
from flowgap.core.timing import earliest

import naive_hybrid as naive
from strategies import GOALS, hybrid_shops, run_on
from sweeps import examples


@examples(300)
@given(hybrid_shops().filter(lambda instance: (instance.times >= 0).any()), st.sampled_from(GOALS))
def test_it_finds_and_proves_the_optimum_with_no_start(instance, goal):
    run = run_on(instance, "hybrid", goal[0], lambda_=goal[1])
    enumerate_queues(run)
    best, problem = run.board.best, run.problem
    assert earliest.valued(problem, best.order, best.machines).value == best.value == run.board.bound
    assert best.value * problem.unit == naive.optimum(instance, *goal)
