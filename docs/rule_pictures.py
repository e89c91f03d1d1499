"""Draws the pictures of rules.md from that page's own tables: python -m docs.rule_pictures"""

import io
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure
from PIL import Image

import flowgap

PAGE = Path(__file__).with_name("rules.md")


def shops() -> dict[str, flowgap.Instance]:
    """Of each table that has a picture, by the picture's path from the page."""
    pattern = r"^```csv (\S+)\n([^`]*)```\n\n!\[[^]]*\]\(([^)]+)\)"
    found = {}
    with TemporaryDirectory() as folder:
        for name, table, picture in re.findall(pattern, PAGE.read_text(encoding="utf-8"), re.MULTILINE):
            Path(folder, name).write_text(table, encoding="utf-8")
            found[picture] = flowgap.read(Path(folder, name))
    return found


def draw(instance: flowgap.Instance, path: Path) -> None:
    """A plan of least makespan, with no title and in few colours, which keeps the file small."""
    result = flowgap.solve(instance, iterations=2000, threads=1)
    assert result.schedule, result.message
    ax = Figure((7.5, 1.7), layout="constrained").subplots()
    flowgap.plot_gantt(result.schedule, ax, critical=False).set_title("", loc="left")
    ax.set_xlabel("")
    if instance.calendar:
        ax.tick_params(axis="x", labelsize="small")
    ax.figure.figure.savefig(content := io.BytesIO(), format="png", dpi=100)
    path.parent.mkdir(exist_ok=True)
    Image.open(content).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)


if __name__ == "__main__":
    for picture, shop in shops().items():
        draw(shop, PAGE.parent / picture)
