"""A stand-in for the solver's process, so that a property test can solve hundreds of models."""

import math
from collections import defaultdict

from flowgap.models.process import Link


class Recorder(Link):
    def __init__(self, iterations=None):
        super().__init__(deadline=math.inf, iterations=iterations, seed=0, threads=1)
        self.sent, self.solutions = defaultdict(list), []

    def send(self, kind, *arguments, **figures):
        self.sent[kind].append(arguments[0] if arguments else figures)
        self.solutions += arguments[1:]
