"""Flow-shop scheduling in which every schedule comes with a proved lower bound and a gap.

    result = flowgap.solve("ta051", time_limit=3)
    result.value, result.bound, result.gap, result.schedule.sequence

The names in `__all__` are the public interface. Each is imported on first use, to keep the command line quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from flowgap.version import __version__ as __version__

if TYPE_CHECKING:
    from flowgap.bounding import bound as bound
    from flowgap.checking import check as check
    from flowgap.core.answers.comparison import Change as Change
    from flowgap.core.answers.comparison import Comparison as Comparison
    from flowgap.core.answers.critical import Block as Block
    from flowgap.core.answers.critical import critical_blocks as critical_blocks
    from flowgap.core.answers.prices import Prices as Prices
    from flowgap.core.answers.result import Bound as Bound
    from flowgap.core.answers.result import Progress as Progress
    from flowgap.core.answers.result import Result as Result
    from flowgap.core.answers.result import Verdict as Verdict
    from flowgap.core.answers.schedule import Schedule as Schedule
    from flowgap.core.answers.why.explanation import Explanation as Explanation
    from flowgap.core.data.calendar import Calendar as Calendar
    from flowgap.core.data.family_setups import FamilySetups as FamilySetups
    from flowgap.core.data.parts import Job as Job
    from flowgap.core.data.parts import Machine as Machine
    from flowgap.core.data.parts import Stage as Stage
    from flowgap.core.errors import InputError as InputError
    from flowgap.core.errors import InternalError as InternalError
    from flowgap.core.problem.instance import Instance as Instance
    from flowgap.instances.best_known import best_known as best_known
    from flowgap.instances.generator import generate as generate
    from flowgap.instances.reader import read as read
    from flowgap.instances.references import BestKnown as BestKnown
    from flowgap.instances.sets.listing import list_instances as list_instances
    from flowgap.instances.sets.listing import list_sets as list_sets
    from flowgap.methods.table import list_methods as list_methods
    from flowgap.models.answer import ModelResult as ModelResult
    from flowgap.models.hybrid.public import jungwattanakit as jungwattanakit
    from flowgap.models.no_wait.three_index import picard_queyranne as picard_queyranne
    from flowgap.models.permutation.positional import positional as positional
    from flowgap.models.runner import solve_model as solve_model
    from flowgap.models.schedules import schedule_of as schedule_of
    from flowgap.output.saving import save as save
    from flowgap.plots.convergence import plot_convergence as plot_convergence
    from flowgap.plots.gantt import plot_gantt as plot_gantt
    from flowgap.plots.gaps import plot_gaps as plot_gaps
    from flowgap.plots.means import plot_means as plot_means
    from flowgap.plots.profile import plot_profile as plot_profile
    from flowgap.plots.run_times import plot_run_times as plot_run_times
    from flowgap.solving import solve as solve
    from flowgap.studies.results import Study as Study
    from flowgap.studies.results import open_study as open_study
    from flowgap.studies.running import study as study
    from flowgap.studies.statistics import anova as anova
    from flowgap.studies.statistics import compare as compare
    from flowgap.studies.statistics import lsd_means as lsd_means
    from flowgap.trials import Trial as Trial
    from flowgap.verification import Verification as Verification
    from flowgap.verification import verify_heuristic as verify_heuristic


_EXPORTS = {
    "bounding": ["bound"],
    "checking": ["check"],
    "core.data.calendar": ["Calendar"],
    "core.answers.comparison": ["Change", "Comparison"],
    "core.answers.critical": ["Block", "critical_blocks"],
    "core.errors": ["InputError", "InternalError"],
    "core.problem.instance": ["Instance"],
    "core.answers.prices": ["Prices"],
    "core.answers.result": ["Bound", "Progress", "Result", "Verdict"],
    "core.answers.schedule": ["Schedule"],
    "core.answers.why.explanation": ["Explanation"],
    "core.data.family_setups": ["FamilySetups"],
    "core.data.parts": ["Job", "Machine", "Stage"],
    "instances.generator": ["generate"],
    "instances.reader": ["read"],
    "instances.best_known": ["best_known"],
    "instances.references": ["BestKnown"],
    "instances.sets.listing": ["list_instances", "list_sets"],
    "methods.table": ["list_methods"],
    "models.hybrid.public": ["jungwattanakit"],
    "models.no_wait.three_index": ["picard_queyranne"],
    "models.permutation.positional": ["positional"],
    "models.answer": ["ModelResult"],
    "models.runner": ["solve_model"],
    "models.schedules": ["schedule_of"],
    "output.saving": ["save"],
    "plots.convergence": ["plot_convergence"],
    "plots.gantt": ["plot_gantt"],
    "plots.gaps": ["plot_gaps"],
    "plots.means": ["plot_means"],
    "plots.profile": ["plot_profile"],
    "plots.run_times": ["plot_run_times"],
    "solving": ["solve"],
    "studies.results": ["Study", "open_study"],
    "studies.running": ["study"],
    "studies.statistics": ["anova", "compare", "lsd_means"],
    "trials": ["Trial"],
    "verification": ["Verification", "verify_heuristic"],
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'flowgap' has no attribute {name!r}")
        return getattr(import_module(f"flowgap.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
