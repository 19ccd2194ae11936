"""The manual's drawings of the hinges' laws. The loops are computed by the laws themselves."""

import warnings

import numpy as np
from matplotlib.figure import Figure

import torsweep
from torsweep.kernels.yielding.laws import LAWS
from torsweep.plot.style import BLUE, DOUBLE_COLUMN

INK = "0.2"
KEY = {"family": "monospace", "color": BLUE, "size": 7.5}
YIELD = 0.01  # of a spring of unit strength, in a storey of unit height
IMK = {"capping_ratio": 1.2, "plastic": 3 * YIELD, "post_capping": 14 * YIELD, "residual": 0.2, "energy": 120 * YIELD}
PEAKS = 0, 2, -2, 4, -4, 6, -6, 8, -8, 0  # in yield deformations


def loops():
    figure = Figure((DOUBLE_COLUMN, 4.4), layout="constrained")
    deformations = np.interp(np.linspace(0, len(PEAKS) - 1, 1801), range(len(PEAKS)), PEAKS)
    names = sorted(LAWS, key=lambda name: (name.startswith("imk"), name))
    for ax, name in zip(figure.subplots(2, 3, sharex=True, sharey=True).flat, names, strict=True):
        ax.axhline(0, color="0.8", lw=0.6)
        ax.axvline(0, color="0.8", lw=0.6)
        ax.plot(deformations, _forces(name, deformations), color=BLUE, lw=0.9)
        ax.set_title(name, family="monospace")
    figure.supxlabel("Deformation θ/θy", size=9)
    figure.supylabel("Force m/My", size=9)
    return figure


def _forces(law, deformations):
    stiff = {"type": "shear", "stiffness": 1 / YIELD}
    keys = {"imk": IMK} if law.startswith("imk") else {"hardening": 0.05}
    spring = stiff | {"yield_shear": 1.0, "hysteresis": law} | keys
    building = {
        "units": "kN-m",
        "floors": {"count": 1, "height": 1.0, "mass": 1.0, "plan_x": 2.0, "plan_y": 2.0},
        "elements": {"spring": spring} | {f"at {x}": stiff | {"angle": 90.0, "x": x} for x in (-1, 1)},
    }
    analysis = {"direction": 0.0, "outputs": ["imposed_base_shear"]}
    study = torsweep.Study(building=building, imposed={"roof": list(YIELD * deformations)}, analysis=analysis)
    with warnings.catch_warnings(action="ignore"):  # it is no real building
        return torsweep.run(study).imposed_base_shear.values


def imk_backbone():
    figure = Figure((0.75 * DOUBLE_COLUMN, 2.7), layout="constrained")
    ax = figure.subplots()
    cap, zero, residual, ultimate = (4.0, 1.25), 10.0, 0.25, 11.5
    foot = cap[0] + (zero - cap[0]) * (1 - residual / cap[1])
    ax.plot([0, 1, cap[0], foot, ultimate, ultimate], [0, 1, cap[1], residual, residual, 0], color=INK)
    ax.plot([foot, zero], [residual, 0], color=INK, ls=":", lw=0.8)
    for theta, force in (1, 1), cap:
        ax.plot([0, theta, theta], [force, force, 0], color="0.7", ls=":", lw=0.8)
    for start, end, words in (1, cap[0], "θp\nplastic"), (cap[0], zero, "θpc\npost_capping"):
        ax.annotate("", (end, 0.1), (start, 0.1), arrowprops={"arrowstyle": "<|-|>", "color": BLUE, "lw": 0.7})
        ax.text(min((start + end) / 2, 5.6), 0.14, words, ha="center", **KEY)
    ax.text(cap[0] + 0.3, cap[1], "Mc = capping_ratio·My", **KEY)
    ax.text(foot + 0.1, residual + 0.06, "Mr = residual·My", **KEY)
    ax.set_xticks([0, 1, cap[0], ultimate], ["0", "θy", "θc", "θu = ultimate"])
    ax.set_yticks([0, residual, 1, cap[1]], ["0", "Mr", "My", "Mc"])
    ax.set(xlim=(0, 12.6), ylim=(0, 1.4), xlabel="Deformation θ", ylabel="Force m")
    ax.grid(False)
    return figure
