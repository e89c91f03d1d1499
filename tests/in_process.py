"""Stand-ins for the processes of solvers and studies, for the many tests that are not about those processes."""

import math
import pickle
import time
from collections import defaultdict
from pkgutil import resolve_name

from flowgap.models.process import Link
from flowgap.studies import worker


class Recorder(Link):
    def __init__(self, iterations=None):
        super().__init__(deadline=math.inf, iterations=iterations, seed=0, threads=1)
        self.sent, self.solutions = defaultdict(list), []

    def send(self, kind, *arguments, **figures):
        self.sent[kind].append(arguments[0] if arguments else figures)
        self.solutions += arguments[1:]


def messages(budget, seed, threads, function, *arguments):
    """In place of `process.messages`."""
    sent = []
    link = Link(time.time() + budget.remaining, budget.iterations, seed % (2**31 - 1), threads, sent.append)
    if not budget.exhausted:
        resolve_name(f"flowgap.models.{function}")(link, *arguments)
    return sent


def locally(tasks, *_):
    """In place of `executors.locally`."""
    for task in tasks:
        yield [(task, worker.perform(pickle.loads(pickle.dumps(task))))]
