"""Programs like those of spin systems: many small full blocks, and many equalities."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

import symnpa
from symnpa.sdp import equalities, solvers
from symnpa.sdp.presolve import presolve
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers import normal, through_cvxopt, through_picos
from symnpa.sdp.solvers.cone import Attempt, Cones, SolverFailure
from symnpa.sdp.solving import solve_program
from symnpa.sdp.witness import Margins


def ring(sites, variables, sizes=(5, 3, 1)):
    """Fourier transforms over a ring. Half the variables shun the largest blocks."""
    random, blocks = np.random.default_rng(0), []
    shapes = [(sites // 2, m, m, variables) for m in sizes]
    data = [random.normal(size=shape) * (random.random(shape) < 0.1) for shape in shapes]
    data[0][..., : variables // 2] = 0
    for k in range(sites // 2 + 1):
        waves = np.cos(2 * np.pi * k * np.arange(1, sites // 2 + 1) / sites)
        for m, own in zip(sizes, data, strict=True):
            linear = np.tensordot(waves, own + own.swapaxes(1, 2), 1).reshape(m * m, -1)
            blocks.append(sp.csr_array(np.c_[np.eye(m).ravel(), linear]))
    return BlockProgram(np.append(0, random.normal(size=variables)), tuple(blocks))


@pytest.mark.parametrize("sizes", [(5, 3, 1), (4, 4), (1, 1)])
@pytest.mark.parametrize("is_split", [False, True])
def test_both_normal_matrices_are_the_one_defined(sizes, is_split, monkeypatch):
    if is_split:
        for name, value in [("_TILE", 16), ("_BATCH_ROWS", 25), ("_CACHED_ENTRIES", 1)]:
            monkeypatch.setattr(normal, name, value)
    cones, random = Cones(ring(8, 40, sizes)), np.random.default_rng(1)
    weights = random.normal(size=cones.scalars.shape[0])
    roots = [random.normal(size=(m, m)) for m in cones.sizes]
    matrix = sp.vstack([cones.scalars, *cones.matrices]).toarray()[:, 1:]
    scaled = sp.block_diag([np.diag(weights), *(np.kron(r.T, r.T) for r in roots)]) @ matrix
    x, z = random.normal(size=40), random.normal(size=len(matrix))
    for layout in normal.DenseLayout(cones), normal.SparseLayout(cones):
        found = layout.normal_matrix(weights, roots)
        assert np.tril(found) == pytest.approx(np.tril(scaled.T @ scaled), abs=1e-9)
        assert layout.image(x) == pytest.approx(matrix @ x)
        assert layout.traces(z) == pytest.approx(matrix.T @ z)


def test_the_count_of_operations_chooses():
    assert isinstance(normal.layout_of(Cones(ring(16, 100))), normal.DenseLayout)
    bell = presolve(symnpa.relax("i3322", 4).program).program
    assert isinstance(normal.layout_of(Cones(bell)), normal.SparseLayout)
    with symnpa.memory_limit(1e-4):
        assert isinstance(normal.layout_of(Cones(ring(16, 100))), normal.SparseLayout)


@pytest.mark.parametrize("route", [through_picos, through_cvxopt])
@pytest.mark.parametrize("layout", [normal.DenseLayout, normal.SparseLayout])
def test_every_route_agrees_with_cvxopts_own_steps(route, layout, monkeypatch):
    program = ring(8, 30)
    value = program.objective @ solvers.run(program, Attempt("cvxopt", 1e-9, is_dense=True))[0]
    monkeypatch.setattr(route, "layout_of", layout)
    y, duals = route.solve(program, Attempt("cvxopt", 1e-9))
    assert program.objective @ y == pytest.approx(value, abs=1e-7)
    form = program.objective + program.traces(duals)
    assert form == pytest.approx(value * np.eye(1, 31)[0], abs=1e-7)


@pytest.mark.parametrize(("sign", "verdict"), [(-1, "infeasible"), (1, "unbounded")])
def test_the_direct_route_quotes_cvxopts_verdict(sign, verdict):
    block = sp.csr_array(np.array([[sign, 1.0], [0, 0], [0, 0], [sign, sign]]))
    with pytest.raises(SolverFailure, match=f"reports the problem as {verdict}: "):
        through_cvxopt.solve(BlockProgram(np.array([0, 1.0]), (block,)), Attempt("cvxopt", 1e-8))


def dependent_rows(count, rank, width):
    random = np.random.default_rng(2)
    rows = random.integers(-2, 3, (count, rank)) @ random.integers(-2, 3, (rank, width))
    return np.c_[np.zeros(count), rows]


@pytest.mark.parametrize("shape", [(30, 50), (50, 30)])
@pytest.mark.parametrize("faint", [0, 1e-5, 1e-8])
def test_many_equalities_have_the_same_span(shape, faint, monkeypatch):
    rows = dependent_rows(shape[0], 20, shape[1])
    rows[0, 1] += faint
    plain = equalities.decomposed(rows)
    monkeypatch.setattr(equalities, "_MANY", 10)
    quick, form = equalities.decomposed(rows), np.arange(rows.shape[1], dtype=float)
    assert (equalities._through_gram(quick.rows[:, 1:]) is None) == bool(faint)
    assert quick.values == pytest.approx(plain.values) and len(quick.values) == 20 + bool(faint)
    assert quick.right.T @ quick.right == pytest.approx(plain.right.T @ plain.right, abs=1e-13)
    assert quick.cancelling(form) == pytest.approx(plain.cancelling(form), abs=1e-10)


def test_dense_products_in_presolve_change_no_bound(monkeypatch):
    program = replace(ring(12, 60), equalities=dependent_rows(40, 25, 60))
    blocks, rows = np.zeros(len(program.blocks)), np.zeros(40)
    centre = np.eye(1, 61)[0]
    margins = Margins(np.full(61, 10.0), True, 0, blocks, rows, blocks, rows, 25, centre)
    plain = solve_program(program, margins, None)
    for name, value in [("presolve._SMALL", 0), ("presolve._SLICE", 500), ("equalities._MANY", 0)]:
        monkeypatch.setattr(f"symnpa.sdp.{name}", value)
    quick = solve_program(replace(program), margins, None)
    assert plain.status == quick.status == "optimal" and presolve(program).program.variables == 35
    assert quick.optimum.value == pytest.approx(plain.optimum.value, abs=1e-7)
