"""The shortened compiler gives what Python does, and leaves Numba and Python as it found them."""

import gc
import itertools

import numpy as np
import pytest
from numba import njit
from numba.core.errors import TypingError
from numba.core.types.functions import BaseFunction

from torsweep.kernels.lanes import WIDTH
from torsweep.kernels.lanes.blocks import zeros
from torsweep.kernels.lanes.jit import helper
from torsweep.kernels.lanes.pipeline import KernelCompiler
from torsweep.kernels.lanes.views import as_floats

uncached = njit(pipeline_class=KernelCompiler)


def _loops(start, stop, stride):
    total, last = 0, -99
    for last in range(start, stop):
        for j in range(last):
            total = 3 * total % 1009 + j
    for k, i in enumerate(range(start, stop, stride)):
        total += k * i
    either = range(start) if stride > 0 else range(stop, start, -2)
    for i in either:
        total += i
    return total, last


def test_loops_count_as_pythons_do():
    compiled = uncached(_loops)
    for bounds in itertools.product((-3, 0, 4), (-5, 0, 4, 9), (-2, 1, 3)):
        assert compiled(*bounds) == _loops(*bounds)
    with pytest.raises(ValueError, match="must not be zero"):
        compiled(0, 1, 0)


def test_a_helper_is_compiled_once_for_all_constants_unless_it_needs_them():
    double, entry = helper(lambda n: 2 * n), helper(lambda mixed, i: mixed[i])
    assert uncached(lambda n: double(1) + double(2) + double(n) + entry((n, 0.5), 1))(4) == 14.5
    assert len(double.overloads) == 1


def test_new_lanes_are_zero_and_aligned():
    @uncached
    def made(rows):
        floats = as_floats(zeros((rows, 3)))
        floats[1, 2, 3] = 7.0
        return floats.shape, floats.ctypes.data, floats.sum()

    shape, address, total = made(5)
    assert (shape, address % (8 * WIDTH), total) == ((5, 3, WIDTH), 0, 7.0)


def test_a_failed_compilation_leaves_nothing_changed():
    before, faulty = BaseFunction.get_call_type, helper(lambda a: a.missing)
    with pytest.raises(TypingError, match="missing"):
        uncached(lambda a: faulty(a))(np.ones(1))
    assert gc.isenabled()
    assert BaseFunction.get_call_type is before
