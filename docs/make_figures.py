"""Redraw the manual's images: `python docs/make_figures.py [NAME ...]`.

The examples are run from the manual's own pages, so that an image is what its code draws.
"""

import argparse
import re
import subprocess
import sys
from contextlib import chdir
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import drawings
import examples
import law_drawings
import matplotlib
from matplotlib import pyplot

import torsweep
from torsweep.plot.files import figure_of
from torsweep.plot.searches import before_and_after
from torsweep.plot.style import DOUBLE_COLUMN, journal_style

DOCS = Path(__file__).resolve().parent


def command(*arguments):
    subprocess.run([sys.executable, "-m", "torsweep", *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def of_study(study, figure, options):
    command("reproduce", study, "-o", options.results)
    return options.results / study / figure


def copied(figure, source, options):
    """Of a study that needs files which are not shipped, so it isn't run here."""
    image = options.results / figure
    if not image.exists():
        sys.exit(f"There is no {image}. Run `{source}` first.")
    return image


def of_example(name, options):
    """From the block of Python that saves this image, in a folder that `torsweep init` has filled."""
    pages = (page.read_text("utf-8") for page in sorted(DOCS.rglob("*.md")))
    blocks = [block for page in pages for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL)]
    code = next(block for block in blocks if f'savefig("{name}.png"' in block)
    code = re.sub(r"figsize=\(.*?\)", f"figsize=({DOUBLE_COLUMN}, 3.7)", code)  # so that all have type of one size
    command("init")
    exec(code, {"torsweep": torsweep, "plt": pyplot, "study": torsweep.load_study("study.toml")})
    return drawn(pyplot.gcf())


def of_fragility_recipe(options):
    examples.run_page(DOCS / "recipes/fragility.md")
    figure, panels = pyplot.subplots(1, 2, figsize=(DOUBLE_COLUMN, 4.6), layout="constrained")
    with torsweep.open_result("ida.nc") as result:
        for draw, ax in zip((torsweep.plot.ida, torsweep.plot.fragility), panels, strict=True):
            draw(result, ax, select={"q": 4.0})
    return drawn(figure)


def of_search(options):
    if not options.best:
        command("optimise", DOCS.parent / "benchmarks/l_shaped.toml", "-o", "best.nc")
    with torsweep.open_result(options.best or "best.nc") as result:
        return drawn(figure_of(before_and_after(result)))


def drawn(figure):
    figure.savefig("drawn.png", bbox_inches="tight", pad_inches=0.05)
    return Path("drawn.png")


IMAGES = {
    "figure": partial(of_study, "mass-eccentricity", "fig3a.png"),
    "edge-displacement": partial(of_study, "edge-displacement", "chart.png"),
    **{name: partial(of_example, name) for name in ("design", "pushover")},
    "fragility": of_fragility_recipe,
    "optimise": of_search,
    "axes": lambda _: drawn(drawings.axes_and_signs()),
    "laws": lambda _: drawn(law_drawings.loops()),
    "imk-backbone": lambda _: drawn(law_drawings.imk_backbone()),
    "elements": lambda _: drawn(drawings.elements()),
}
_ONE_BUILDING = "python -m torsweep.studies.inelastic_torsion.one_building results/one-building"
_SPEAR = "torsweep reproduce spear --measured DIR"
_COLUMNS = "torsweep reproduce concrete-columns --measured DIR"
_COLLAPSE = "torsweep reproduce collapse-torsion --full"
COPIED = {
    "concrete-columns": partial(copied, "concrete-columns-measured/ratios.png", _COLUMNS),
    **{
        f"collapse-{name.replace('_', '-')}": partial(copied, f"collapse-torsion-full/{name}.png", _COLLAPSE)
        for name in ("irregularity", "plans", "key_element")
    },
    "inelastic-study": partial(copied, "one-building/fig3a.png", _ONE_BUILDING),
    **{
        f"spear-{name.replace('_', '-')}": partial(copied, f"spear-measured/{name}.png", _SPEAR)
        for name in ("peaks", "series", "torque", "strong_column")
    },
}
# The studies whose READMEs show an image, by the first word of its name. The other images are the manual's.
STUDY_OF = {
    "figure": "mass_eccentricity",
    "edge": "edge_displacement",
    "concrete": "concrete_columns",
    "collapse": "collapse_torsion",
    "inelastic": "inelastic_torsion",
    "spear": "spear",
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"By default {', '.join(IMAGES)}. Also {', '.join(COPIED)}.")
    path = {"type": lambda text: Path(text).resolve()}
    parser.add_argument("--results", default="results", help="The folder of `torsweep reproduce`.", **path)
    parser.add_argument("--best", help="A stored result of benchmarks/l_shaped.toml, to skip its search.", **path)
    options = parser.parse_args()
    if unknown := set(options.names) - set(IMAGES | COPIED):
        parser.error(f"there is no image {', '.join(sorted(unknown))}")
    matplotlib.use("agg")
    for name in options.names or IMAGES:
        study = STUDY_OF.get(name.split("-")[0])
        target = (DOCS.parent / "studies" / study if study else DOCS) / f"{name}.png"
        with TemporaryDirectory() as folder, chdir(folder), journal_style():
            examples.shrink((IMAGES | COPIED)[name](options), target)
        print(target, flush=True)


if __name__ == "__main__":
    main()
