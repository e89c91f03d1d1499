"""The kernels that give each machine of a line its own order."""

import numpy as np
import pytest

from flowgap.core.kernels import rng
from flowgap.heuristics.overtaking import orders, passes, reinsertion

import naive
from strategies import AROUND_LANE_COUNTS

WIDTHS = {2: 99, 4: 10**5, 8: 10**10}
"""The bytes of a lane, and times that need so many."""


def line(seed, jobs, longest):
    random = np.random.default_rng(seed)
    times = random.integers(0, longest + 1, (jobs, random.integers(4, 8)))
    times[0, 0] = longest
    return times * ((random.random(times.shape) > 0.3 * (seed % 2)) | (times == longest)), random


def walk_on(times, plan, span=64, seed=0):
    return reinsertion.start_walk(times.T, np.array(plan), naive.free_makespan(times, plan), span, rng.generator(seed))


def tangled(random, jobs, machines):
    """Each machine's order is that of the one before, with a few neighbours swapped."""
    plan = [random.permutation(jobs).tolist()]
    for _ in range(machines - 1):
        plan.append(list(plan[-1]))
        for position in random.integers(0, jobs - 1, jobs // 12 + 1) if jobs > 1 else ():
            plan[-1][position], plan[-1][position + 1] = plan[-1][position + 1], plan[-1][position]
    return plan


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("jobs", AROUND_LANE_COUNTS)
def test_each_way_to_put_a_job_back_is_priced_as_it_would_be_from_scratch(jobs, width):
    times, random = line(jobs + width, jobs, WIDTHS[width])
    order, machines = random.permutation(jobs).tolist(), times.shape[1]
    walk = walk_on(times, [order] * machines)
    assert walk.orders.heads.itemsize == width
    for first, stop in ((0, jobs), (jobs // 3, jobs - jobs // 4)):
        job = order[random.integers(first, stop)]
        others = [each for each in order if each != job]
        assert orders.open_stretch(walk.orders, first, stop) == (first, stop)
        orders.find_heads(walk.orders, first, stop, job)
        orders.find_tails(walk.orders, first, stop, job)
        passes.price_passes(walk.orders, walk.passes, job, first, stop)
        for gap in range(first, stop):
            ahead, behind = naive.inserted(others, gap, job), naive.inserted(others, gap + 1, job)
            values = walk.passes.values[:, :, gap - first]
            assert values[passes.YIELDS, -1] == naive.makespan(times, ahead)
            for count in range(1, machines) if gap + 1 < stop else ():
                for way, early, late in ((passes.YIELDS, ahead, behind), (passes.OVERTAKES, behind, ahead)):
                    plan = [early] * count + [late] * (machines - count)
                    assert values[way, count - 1] == naive.free_makespan(times, plan)


@pytest.mark.parametrize("seed", range(20))
def test_a_stretch_is_the_shortest_that_no_job_leaves_and_gives_the_whole_makespan(seed):
    times, random = line(seed, 30, 99)
    plan = tangled(random, *times.shape)
    first, stop = sorted(random.choice(31, 2, replace=False).tolist())
    cuts = [cut for cut in range(31) if all(set(order[:cut]) == set(plan[0][:cut]) for order in plan)]
    state = walk_on(times, plan).orders
    stretch = orders.open_stretch(state, first, stop)
    assert stretch == (max(cut for cut in cuts if cut <= first), min(cut for cut in cuts if cut >= stop))
    assert orders.find_heads(state, *stretch, orders.NOBODY) == naive.free_makespan(times, plan)


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("jobs", AROUND_LANE_COUNTS)
def test_a_walk_knows_the_makespans_of_its_plan_and_of_its_best(jobs, width):
    times, random = line(jobs + width, jobs, WIDTHS[width])
    walk = walk_on(times, tangled(random, *times.shape), span=(64, 9)[jobs % 2])
    for temperature in (10.0, 0.2, 0.0):
        before = walk.tally[0]["value"]
        reinsertion.try_moves(walk, temperature * WIDTHS[width], 400)
        assert (np.sort(walk.orders.jobs) == np.arange(jobs)).all()
        assert walk.tally[0]["value"] == naive.free_makespan(times, walk.orders.jobs.tolist())
        assert walk.tally[0]["best"] == naive.free_makespan(times, walk.best.tolist()) <= walk.tally[0]["value"]
    assert walk.tally[0]["value"] <= before


def test_a_walk_does_not_depend_on_how_its_moves_are_sliced():
    times, random = line(0, 40, 99)
    plan = tangled(random, *times.shape)
    whole, sliced = walk_on(times, plan, 12), walk_on(times, plan, 12)
    reinsertion.try_moves(whole, 5.0, 1000)
    for count in (1, 300, 699):
        reinsertion.try_moves(sliced, 5.0, count)
    assert whole.orders.jobs.tolist() == sliced.orders.jobs.tolist() != plan


def test_two_jobs_change_places_half_way_where_that_pays():
    times = np.array([[1, 4, 4, 1], [4, 1, 1, 4]])
    walk = walk_on(times, [[0, 1]] * 4)
    reinsertion.try_moves(walk, 0.0, 10)
    assert (naive.optimum(times), walk.tally[0]["best"]) == (14, 12)
