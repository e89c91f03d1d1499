"""Valid plans of random shops with rules, made by taking the jobs as they are listed. No search is needed."""

from contextlib import suppress

import numpy as np

import flowgap
from flowgap import InputError
from flowgap.core.checking import checker
from flowgap.core.problem.problem import Problem
from flowgap.own_methods import timetable_from


def as_listed(instance):
    return instance.job_names


def result_in_order(instance, shop=None):
    """None if that order breaks a rule."""
    with suppress(InputError):
        problem = Problem.of(instance, shop)
        timetable = timetable_from(problem, as_listed(instance))
        value = float(checker.values(problem, timetable).objective)
        figures = {"value": value, "bound": 0, "status": "feasible", "seconds": 0, "seed": 0}
        return flowgap.Result(**problem.description(), method="listed", schedule=flowgap.Schedule(timetable), **figures)
    return None


def same_times(first, second):
    """Whether two schedules of one instance have the same operations."""
    frames = (each.to_frame().sort_values(["job", "stage"]).to_numpy() for each in (first, second))
    return np.array_equal(*frames)
