import itertools

import numpy as np
import samples
from matplotlib.text import Annotation, Text

import torsweep
from torsweep import plot


def drawn(ax, marks=None, **changes):
    plot.plan(torsweep.Building(**samples.building(**changes)), ax, marks=marks)
    ax.figure.draw_without_rendering()


def test_outlines_footprints_and_marks(ax, legend):
    marks = {"_axis": (1.0, 2.0), "lost": (np.nan, 0.0), "far": (900.0, 0.0)}
    drawn(ax, marks, floors__plan_x=[20.0, 20.0, 16.0, 20.0], floors__mass_y=0.5, elements__C__storeys=2)
    boxes = [[*patch.get_xy().min(0), *patch.get_xy().max(0)] for patch in ax.patches]
    np.testing.assert_allclose(boxes[:3], [[-10, -7, 10, 7], [-8, -7, 8, 7], [-6.125, -2, -5.875, 2]])
    assert legend(ax)[:5] == ["floors 1–2, 4", "floor 3", "element, not to scale", "stops at floor 2", "mass centre"]
    assert legend(ax)[5:7] == ["_axis", "lost (undefined)"]
    assert "900" in legend(ax)[7] and ax.get_xlim()[1] < 20
    assert [line.get_xydata().tolist() for line in ax.lines[1:3]] == [[[0, 0.5]], [[1, 2]]]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("position along x (m)", "position along y (m)")


def test_crowded_names_never_overlap_and_the_rest_are_counted(ax):
    column = {"type": "column", "section": samples.COLUMN}
    drawn(ax, elements={f"column {i}": column | {"x": i % 6 * 0.6, "y": i // 6 * 0.6} for i in range(36)})
    boxes = [Text.get_window_extent(one) for one in ax.texts if isinstance(one, Annotation) and one.get_visible()]
    assert 8 < len(boxes) < 36
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert ax.texts[-1].get_text() == f"no room for {36 - len(boxes)} names"


def test_names_are_text(ax):
    name = "$\\nonsense{$\x1b"
    drawn(ax, {name: (0.0, 0.0)}, name=name, elements={name: {"type": "shear", "stiffness": 1.0}})
    assert ax.texts[0].get_text() == ax.get_title("left") == r"\$\nonsense{\$\x1b"


def test_an_element_that_starts_above_the_ground_is_listed_by_its_storeys(ax, legend):
    drawn(ax, elements__C__first_storey=2, elements__C__storeys=2)
    assert "in storeys 2–3 only" in legend(ax)
    assert not any("stops" in entry for entry in legend(ax))


def test_a_podiums_wall_lies_under_the_towers_and_shows_around_it(ax):
    wall = {"type": "wall", "length": 5.0, "thickness": 0.3}
    drawn(ax, elements={"tower": wall, "podium": wall | {"storeys": 1}, "apart": wall | {"storeys": 1, "y": 5.0}})
    tower, podium, apart = ax.patches[1:]
    assert podium.get_zorder() < tower.get_zorder()
    assert podium.get_linewidth() > 3 + tower.get_linewidth() == 3 + apart.get_linewidth()


def test_every_floors_mark_is_drawn_unless_it_is_far_off(ax, legend):
    places = np.array([[1.0, 2.0], [1000.0, 0.0], [np.nan, np.nan], [3.0, 2.0]])
    plot.plan(torsweep.Building(**samples.building()), ax, floor_marks={"a": places})
    assert ax.lines[-1].get_xydata().tolist() == [[1, 2], [3, 2]]
    assert legend(ax)[-1] == "a (floor 2 off the drawing)" and ax.get_xlim()[1] < 20
