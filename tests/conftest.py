import signal
import sys

import matplotlib
import pytest
from hypothesis import HealthCheck, Phase, settings

from flowgap import Instance, Job, Machine, Stage
from flowgap.core.kernels import compiler

import in_process
import mirror
from sweeps import width

matplotlib.use("agg")

# A run that is started in the background inherits an ignored Ctrl-C, which the tests of it need.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The first example of a test may compile a kernel. Examples are drawn from seeds, which do not shrink.
settings.register_profile(
    "flowgap",
    max_examples=width(100),
    deadline=None,
    derandomize=True,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("flowgap")


@pytest.fixture(scope="session", autouse=True)
def public_files(tmp_path_factory):
    """No test reaches the network or the user's cache. Public instances come from ../shared, through loopback."""
    with (
        pytest.MonkeyPatch.context() as patch,
        mirror.serving(mirror.shared_file, tmp_path_factory.mktemp("sets"), patch),
    ):
        yield


@pytest.fixture(autouse=True)
def compiling_untraced(request, monkeypatch):
    """Coverage's tracer slows numba's compiler down, so it follows a compilation only in the compiler's own tests."""
    compiled = compiler._Kernel._compiled

    def untraced(kernel, arguments):
        tracer = sys.gettrace()
        sys.settrace(None)
        try:
            return compiled(kernel, arguments)
        finally:
            sys.settrace(tracer)

    if request.path.parent.name != "core" and request.path.name != "test_kernels.py":
        monkeypatch.setattr(compiler._Kernel, "_compiled", untraced)


@pytest.fixture
def tiny():
    """Small enough to work by hand. Johnson's order, J2 J3 J1, ends at 10; the order given ends at 12."""
    return Instance.from_times([[3, 1], [1, 4], [3, 4]], name="tiny")


@pytest.fixture
def dye_house():
    """Every field of the instance format, with decimals and a machine that one job cannot use."""
    jets = [Machine([30, 42.5], "Jet 1", first_setups=[5, 8]), Machine([35, None], "Jet 2", available=10)]
    stages = [Stage(jets, "Dye", setups=[[0, 12], [20, 0]]), Stage([Machine([10, 20])], "Dry")]
    return Instance([Job("A", due=50, weight=2), Job("B", release=4)], stages, "dye-house")


@pytest.fixture
def solvers_in_process(monkeypatch):
    """Spares each model the second that a process takes to start."""
    monkeypatch.setattr("flowgap.models.process.messages", in_process.messages)


@pytest.fixture
def studies_in_process(monkeypatch):
    """Spares each study the seconds that its workers take to start."""
    monkeypatch.setattr("flowgap.studies.executors.locally", in_process.locally)
