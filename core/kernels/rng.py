"""Random numbers for kernels: SplitMix64, with its state in an array so that each thread has its own."""

import numpy as np
from numpy.typing import NDArray

from flowgap.core.arrays import Ints
from flowgap.core.kernels.compiler import inlined, kernel

Generator = NDArray[np.uint64]


def generator(seed: int, stream: int = 0) -> Generator:
    """Independent streams from one seed. The padding keeps two threads' states off one cache line."""
    return np.random.SeedSequence([seed, stream]).generate_state(16, np.uint64).astype(np.uint64)


@inlined
def bits(state: Generator) -> np.uint64:
    """64 random bits."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed: np.uint64 = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inlined
def below(state: Generator, count: int) -> int:
    """One of 0, ..., count − 1, for a count under 2³¹."""
    return int(np.int64(bits(state) >> np.uint64(32)) * count >> 32)


@inlined
def uniform(state: Generator) -> float:
    """A number in (0, 1]."""
    return float(np.int64(bits(state) >> np.uint64(11)) + 1) * 2.0**-53


@inlined
def accepts(state: Generator, worsening: int, temperature: float) -> bool:
    """Metropolis' test: true with probability min(1, exp(−worsening / temperature))."""
    return worsening <= 0 or bool(worsening <= -temperature * np.log(uniform(state)))


@kernel
def shuffle(state: Generator, items: Ints) -> None:
    for i in range(len(items) - 1, 0, -1):
        j = below(state, i + 1)
        items[i], items[j] = items[j], items[i]
