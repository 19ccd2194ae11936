"""What makes a history fast changes no answer: single precision, and finer runs that stop once the peaks are over."""

import numpy as np
import pytest
from reference.buildings import random_record
from reference.hinged import Hinged
from support import analyse, close, each_close, history_of

from torsweep.solvers import inelastic
from torsweep.solvers.batch import Status

PEAKS = ["inelastic_top_displacement", "inelastic_top_rotation"]


def frames(hysteresis="takeda", east=1.0, stiffer=1.0):
    """Four frames of 42 hinges each. The east one's strength is this share of the west one's."""

    def frame(x, y, angle, share=1.0):
        column = {"width": 0.5, "depth": 0.5, "yield_moment": 260.0 * share}
        beam = {"width": 0.3, "depth": 0.5, "yield_moment": 130.0 * share}
        return {
            "type": "frame",
            "x": x,
            "y": y,
            "angle": angle,
            "bays": [4.0, 5.0, 6.0],
            "column": column,
            "beam": beam,
        }

    return {
        "units": "kN-m",
        "material": {"E": 25e6 * stiffer, "nu": 0.2, "hysteresis": hysteresis, "hardening": 0.03},
        "floors": {"count": 3, "height": 3.2, "mass": 150.0, "plan_x": 16.0, "plan_y": 16.0},
        "elements": {
            "west": frame(-7.0, 0.0, 90.0),
            "east": frame(7.0, 0.0, 90.0, east),
            "south": frame(0.0, -7.0, 0.0),
            "north": frame(0.0, 7.0, 0.0),
        },
    }


def peaks_of(found):
    return np.hstack([found[name] for name in PEAKS])


def records(late=0.0):
    """Strong for two seconds, weak for six, and then a burst at this share of the strong part."""
    envelope = np.r_[np.full(100, 1.0), np.full(300, 0.05), np.full(100, late)]
    return [2.0 * envelope * np.tile(random_record(seed, 100), 5) for seed in (1, 2)]


@pytest.mark.parametrize("hysteresis", ["bilinear", "takeda"])
def test_single_precision_gives_what_double_does(hysteresis, tmp_path, monkeypatch):
    tables, outputs = {"history": history_of(tmp_path, *records())}, [*PEAKS, "ductility"]
    single = analyse(frames(hysteresis, east=0.6), outputs, tables)
    monkeypatch.setattr(inelastic, "_FEW_HINGES", np.inf)
    double = analyse(frames(hysteresis, east=0.6), outputs, tables)
    assert single.ductility.max() > 3
    assert not np.array_equal(peaks_of(single), peaks_of(double))
    each_close(peaks_of(single), peaks_of(double), 1e-3)
    close(single.ductility, double.ductility, 1e-3)


def test_a_symmetric_building_does_not_twist_in_single_precision(tmp_path):
    found = analyse(frames(), [*PEAKS, "ductility"], {"history": history_of(tmp_path, *records())})
    assert found.ductility.max() > 3
    assert found.inelastic_top_rotation < 1e-12


def test_members_that_stand_in_for_rigid_ones_are_solved_in_double_precision(tmp_path, monkeypatch):
    tables = {"history": history_of(tmp_path, *(0.02 * record[:20] for record in records()))}
    found = analyse(frames(stiffer=1e3), ["ductility"], tables)
    monkeypatch.setattr(inelastic, "_FEW_HINGES", np.inf)
    assert np.array_equal(found.ductility, analyse(frames(stiffer=1e3), ["ductility"], tables).ductility)


@pytest.mark.parametrize("late", [0.0, 0.8, 1.5])
def test_peaks_alone_are_those_of_the_whole_history(late, tmp_path):
    tables = {"history": history_of(tmp_path, *records(late))}
    tables["sweep"] = {"scale": {"set": "history.scale", "linspace": [0.7, 1.3, 6]}}
    names = [*PEAKS, "inelastic_element_drift"]
    alone = analyse(frames(east=0.6), [*names, "energy_error"], tables)
    whole = analyse(frames(east=0.6), [*names, "energy_error", "dissipated_energy"], tables)
    for name in names:
        close(alone[name], whole[name], 1e-12)
    stopped_early = (alone.energy_error != whole.energy_error).any()
    assert stopped_early or late


@pytest.mark.parametrize("output", ["inelastic_floor_acceleration", "inelastic_element_drift"])
def test_a_late_burst_that_only_a_quick_mode_feels_is_not_missed(output, tmp_path):
    """A light, stiff podium rings at 15 Hz, which a run at twice the record's step can't follow."""
    time, stiffness = np.arange(0, 20, 0.01), [10 * (2 * np.pi * 15) ** 2, 8e3, 8e3]
    spring = {"type": "shear", "stiffness": stiffness, "yield_shear": [2e3, 200.0, 200.0]}
    building = {
        "units": "kN-m",
        "floors": {"count": 3, "height": 3.0, "mass": [20.0, 200.0, 200.0], "plan_x": 10.0, "plan_y": 10.0},
        "elements": {f"Y{x}": spring | {"x": x, "angle": 90.0} for x in (-5, 5)}
        | {f"X{y}": spring | {"y": y} for y in (-5, 5)},
    }
    pulse = 0.15 * np.sin(2 * np.pi * time / 1.5) * np.exp(-((time - 3) ** 2))
    burst = 0.3 * np.sin(2 * np.pi * 15 * time) * np.exp(-(((time - 15) / 0.8) ** 2))
    history = history_of(tmp_path, pulse + burst, time_step=0.01)
    found, converged = (analyse(building, [output], {"history": history | more}) for more in ({}, {"refinement": 16}))
    close(found[output], converged[output], 1e-2)


def test_a_symmetric_space_frame_needs_no_warning_about_its_twist(tmp_path):
    frame = {
        "type": "space_frame",
        "grid": {"bays_x": [6.0, 6.0], "bays_y": [5.0, 5.0]},
        "column": {"width": 0.4, "depth": 0.4, "yield_moment": 180.0},
        "beam": {"width": 0.25, "depth": 0.5, "yield_moment": 130.0},
    }
    outputs = [*PEAKS, "inelastic_step_change"]
    found = analyse(
        frames("bilinear") | {"elements": {"frame": frame}}, outputs, {"history": history_of(tmp_path, *records())}
    )
    assert found.inelastic_top_rotation < 1e-4 * found.inelastic_top_displacement.max()
    assert found.inelastic_step_change <= 0.004


@pytest.mark.slow
def test_a_late_peak_matches_opensees(ops, tmp_path):
    building, ground = frames("bilinear", east=0.6), records(1.5)
    expected = Hinged(ops, building).history(ground, 0.02, 90, 0.05, 8)
    found = analyse(building, PEAKS, {"history": history_of(tmp_path, *ground)})
    each_close(peaks_of(found), np.hstack([np.abs(expected[name[10:]]).max(0) for name in PEAKS]), 1e-2)


@pytest.mark.slow
def test_a_beam_that_falls_under_its_load_ends_the_history(tmp_path):
    """The sway breaks its ends, and its span is too weak without them. The columns stay elastic, so the roof stands."""
    imk = {"capping_ratio": 1.1, "plastic": 0.0005, "post_capping": 0.001}
    beam = {
        "width": 0.3,
        "depth": 0.5,
        "load": 18.0,
        "yield_moment": 60.0,
        "hysteresis": "imk_peak_oriented",
        "imk": imk,
    }
    places = {"A": (-3.0, -3.0), "B": (3.0, -3.0), "C": (3.0, 3.0), "D": (-3.0, 3.0)}
    frame = {
        "type": "space_frame",
        "columns": {name: {"x": x, "y": y, "section": {"width": 0.5, "depth": 0.5}} for name, (x, y) in places.items()},
        "joints": {"J": {"x": 3.0, "y": 1.0}},
        "beams": [{"start": start, "end": end, "section": beam} for start, end in ("BJ", "JC")],
    }
    building = {
        "units": "kN-m",
        "material": {"E": 25e6, "nu": 0.2},
        "floors": {"count": 1, "height": 3.0, "mass": 100.0, "plan_x": 6.0, "plan_y": 6.0},
        "elements": {"frame": frame},
    }
    sweep = {"scale": {"set": "history.scale", "values": [0.01, 3.0]}}
    found = analyse(building, PEAKS, {"history": history_of(tmp_path, *records()), "sweep": sweep})
    assert [Status(code).name for code in found.status.values] == ["solved", "not_converged"]


def test_a_hinge_that_can_yield_only_one_way_still_does(tmp_path, monkeypatch):
    building, tables = frames(), {"history": history_of(tmp_path, *records())}
    for frame in building["elements"].values():
        frame["beam"] |= {"yield_moment": 1e9, "yield_moment_sagging": 60.0}
    found = analyse(building, PEAKS, tables)
    monkeypatch.setattr(inelastic, "_FEW_HINGES", np.inf)
    close(found.inelastic_top_displacement, analyse(building, PEAKS, tables).inelastic_top_displacement, 1e-3)
