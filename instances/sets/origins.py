"""The public benchmark sets, and the repository and commit from which each one is fetched."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Origin:
    """A folder of a GitHub repository at one commit."""

    repository: str
    commit: str
    folder: str

    @property
    def page(self) -> str:
        """The address at which a browser shows the folder."""
        return f"https://github.com/{self.repository}/tree/{self.commit}/{self.folder}"


@dataclass(frozen=True)
class PublicSet:
    """A set of instances, with the shop and the objective for which its authors made it.

    `file` is the pattern of the file names at the origin. It may use an instance's `name`, and its `number` in the set
    from 1. A set with no origin is generated. `aliases` are other names for the set, and several sets may share one.
    """

    name: str
    authors: str
    content: str
    origin: Origin | None
    file: str = "{name}.txt"
    shop: str = "permutation"
    objective: str = "makespan"
    aliases: tuple[str, ...] = ()


_GMYS = "jangmys/pbb", "bb1b8b9895da72e4cdfe8de7162a443d23e023b9"
_DWAVE = "dwave-examples/flow-shop-scheduling", "03f31358034e545dde1b41b29f787da83fdc4947"
_NADERI = "INFORMSJoC/2021.0326", "8e13c2be9f9f1ed71d6bffe1bdb64f7ade331790"
_WANG = "wangyuting9836/HFSP_MOAIG", "eeb7e1fda4135e79c6d6d2e48b15b3b15967b388"
_RUST_GA = "henrikig/rust-ga", "88972fc3ff33b1cf8bef1d1fb8387793b342a6e9"
_EMERSON = (
    "KennethEmerson/Permutation-Flow-shop-Scheduling-problem-with-Weighted-Tardiness",
    "215a6e17c706b08757e958e5233c5649df3c7a6d",
)

SETS = (
    PublicSet("taillard", "Taillard (1993)", "processing times", None),
    *(
        PublicSet(
            f"vrf-{size}",
            "Vallada, Ruiz & Framinan (2015)",
            "processing times",
            Origin(*_GMYS, "evaluation/flowshop/data/vrf_parameters"),
            file="{name}_Gap.txt",
            aliases=("vrf",),
        )
        for size in ("small", "large")
    ),
    PublicSet(
        "orlib",
        "Carlier (1978), Heller (1960) and Reeves (1995), in the OR-Library",
        "processing times",
        Origin(*_DWAVE, "input"),
        file="flowshop1.txt",
        aliases=("or-library",),
    ),
    PublicSet(
        "sdst",
        "Ruiz, Maroto & Alcaraz (2005)",
        "Taillard's times, with setups that may run ahead of the job, and no first setup",
        Origin(*_NADERI, "data/Setupflowshop"),
        file="{number}.txt",
        aliases=("setups",),
    ),
    PublicSet(
        "tardiness",
        "Vallada, Ruiz & Minella (2008)",
        "due dates",
        Origin(*_NADERI, "data/Tardinessflowshop"),
        file="{number}.txt",
        objective="tardiness",
    ),
    PublicSet(
        "weighted-tardiness",
        "probably Minella, Ruiz & Ciavotta (2008)",
        "twenty of Taillard's instances, with due dates and weights",
        Origin(*_EMERSON, "data"),
        objective="tardiness",
    ),
    PublicSet(
        "carlier-neron",
        "Carlier & Néron (2000), judging by the names of the files",
        "identical machines",
        Origin(*_WANG, "benchmark/Carlier_benchmark"),
        shop="hybrid",
    ),
    *(
        PublicSet(
            f"fernandez-viagas-framinan-{size}",
            "Fernandez-Viagas & Framinan (2020), judging by the names of the files",
            "identical machines",
            Origin(*_WANG, f"benchmark/{size.title()}_Size_Instances"),
            shop="hybrid",
            aliases=("fernandez-viagas-framinan",),
        )
        for size in ("small", "big")
    ),
    PublicSet(
        "naderi-ruiz-roshanaei",
        "used by Naderi, Ruiz & Roshanaei (2023)",
        "identical machines",
        Origin(*_NADERI, "data/Hybridflowshop"),
        file="{number}.txt",
        shop="hybrid",
        aliases=("hfs",),
    ),
    PublicSet(
        "naderi-ruiz-zandieh",
        "Naderi, Ruiz & Zandieh (2010)",
        "identical machines, skipped stages, and setups that wait for the job",
        Origin(*_RUST_GA, "instances/ruiz/json"),
        file="{name}.json",
        shop="hybrid",
        aliases=("naderi-ruiz-zandieh-sdst",),
    ),
)
