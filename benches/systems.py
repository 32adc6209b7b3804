"""Generated systems of the kinds that people bring to a sparse solver. Each takes about `n` unknowns."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from scipy.spatial import KDTree

Matrix = Any
KINDS: dict[str, Callable[[int, Generator], Matrix]] = {}


def kind(make: Callable[[int, Generator], Matrix]) -> Callable[[int, Generator], Matrix]:
    KINDS[make.__name__] = make
    return make


def eye(n: int, k: int = 0) -> Matrix:
    return sp.eye_array(n, k=k, format="csr")


def stencil(n: int, dimensions: int, below: float, above: float, is_periodic: bool = False) -> Matrix:
    """A grid whose points see the one before and the one after along each axis. Its rows sum to about zero."""
    side = round(n ** (1 / dimensions))
    back, forth = eye(side, -1), eye(side, 1)
    if is_periodic:
        back, forth = back + eye(side, side - 1), forth + eye(side, 1 - side)
    line = (below + above) * eye(side) - below * back - above * forth
    return reduce(sp.kronsum, [line] * dimensions).tocsr()


def near_pairs(n: int, random: Generator, neighbours: int) -> tuple[Any, Any, Any]:
    """Points in a square, and the two ends of the links from each to its nearest."""
    points = random.random((n, 2))
    return points, np.repeat(np.arange(n), neighbours), KDTree(points).query(points, neighbours + 1)[1][:, 1:].ravel()


def flows(n: int, sources: Any, targets: Any, random: Generator, leak: float = 1e-2) -> Matrix:
    """What leaves each node along one-way links, less what comes in."""
    rates = sp.csr_array((random.uniform(0.1, 1, len(sources)), (targets, sources)), shape=(n, n))
    return sp.diags_array(rates.sum(axis=0) + leak) - rates


def randomized(pattern: Matrix, random: Generator) -> Matrix:
    matrix = sp.csr_array(pattern, dtype=float, copy=True)
    matrix.data = random.normal(size=matrix.nnz)
    return matrix


def band(n: int, below: int, above: int, random: Generator) -> Matrix:
    return randomized(sum(eye(n, k) for k in range(-below, above + 1)), random)


def gradient(n: int, dimensions: int) -> Matrix:
    side = round(n ** (1 / dimensions))
    step = (eye(side, 1) - eye(side))[:-1]
    axes = [
        reduce(sp.kron, [step if k == axis else eye(side) for k in range(dimensions)]) for axis in range(dimensions)
    ]
    return sp.vstack(axes).tocsr()


@kind
def grid_2d(n: int, _: Generator) -> Matrix:
    return stencil(n, 2, 1, 1)


@kind
def grid_3d(n: int, _: Generator) -> Matrix:
    return stencil(n // 3, 3, 1, 1)


@kind
def plate(n: int, _: Generator) -> Matrix:
    return stencil(n // 2, 2, 1, 1) @ stencil(n // 2, 2, 1, 1)


@kind
def torus_with_mean(n: int, _: Generator) -> Matrix:
    grid = stencil(n, 2, 1, 1, is_periodic=True)
    return sp.block_array([[grid, np.ones((grid.shape[0], 1))], [np.ones((1, grid.shape[0])), None]])


@kind
def thirty_borders(n: int, random: Generator) -> Matrix:
    grid = stencil(n // 4, 2, 1, 1)
    border = random.normal(size=(30, grid.shape[0]))
    return sp.block_array([[grid, border.T], [border, None]])


@kind
def patch_averages(n: int, random: Generator) -> Matrix:
    """A hundred constraints, each on a few hundred unknowns: long lines that are not yet dense."""
    grid = stencil(n, 2, 1, 1)
    averages = sp.random_array((100, grid.shape[0]), density=0.005, rng=random)
    return sp.block_array([[grid, averages.T], [averages, None]])


@kind
def waves_3d(n: int, _: Generator) -> Matrix:
    grid = stencil(n // 4, 3, 1, 1)
    return grid - (2.1 + 0.01j) * eye(grid.shape[0])


@kind
def hopping(n: int, random: Generator) -> Matrix:
    """Hermitian, with almost no diagonal: a lattice in a magnetic field."""
    hops = sp.triu(stencil(n // 2, 2, 1, 1), 1).astype(complex)
    hops.data *= np.exp(2j * np.pi * random.random(hops.nnz))
    return hops + hops.conj().T + sp.diags_array(1e-3 * random.normal(size=hops.shape[0]))


@kind
def central_wind_2d(n: int, _: Generator) -> Matrix:
    return stencil(n, 2, 201, -199)


@kind
def central_wind_3d(n: int, _: Generator) -> Matrix:
    return stencil(n // 4, 3, 201, -199)


@kind
def random_grid(n: int, random: Generator) -> Matrix:
    return randomized(stencil(n, 2, 1, 1), random)


@kind
def grid_without_diagonal(n: int, random: Generator) -> Matrix:
    side = round(n**0.5 / 2) * 2
    return randomized(sp.kronsum(eye(side, 1) + eye(side, -1), eye(side, 1) + eye(side, -1)), random)


@kind
def periodic_transport_2d(n: int, _: Generator) -> Matrix:
    grid = stencil(n, 2, 1, 0, is_periodic=True)
    return grid + 0.01 * eye(grid.shape[0])


@kind
def periodic_transport_3d(n: int, _: Generator) -> Matrix:
    grid = stencil(n // 6, 3, 1, 0, is_periodic=True)
    return grid + 0.01 * eye(grid.shape[0])


@kind
def channel_transport(n: int, _: Generator) -> Matrix:
    return sp.kronsum(stencil(6, 1, 1, 1), stencil(n // 6, 1, 1, 0, is_periodic=True)) + 0.01 * eye(n // 6 * 6)


@kind
def whirl(n: int, random: Generator) -> Matrix:
    """Each of some scattered cells feeds its neighbours downstream."""
    points, first, second = near_pairs(n, random, 7)
    (x, y), (u, v) = (points[first] - 0.5).T, (points[second] - 0.5).T
    is_downstream = x * v > y * u
    return flows(n, first[is_downstream], second[is_downstream], random)


@kind
def one_way_streets(n: int, random: Generator) -> Matrix:
    links = sp.triu(stencil(n, 2, 1, 1), 1).tocoo()
    is_turned = random.random(links.nnz) < 0.5
    ends = np.where(is_turned, links.row, links.col), np.where(is_turned, links.col, links.row)
    return flows(links.shape[0], *ends, random)


@kind
def scattered_points(n: int, random: Generator) -> Matrix:
    """Differences on each point's nearest neighbours, which need not return the favour."""
    _, first, second = near_pairs(n // 2, random, 12)
    return flows(n // 2, second, first, random)


@kind
def random_walk(n: int, random: Generator) -> Matrix:
    states = n // 12
    return flows(states, np.repeat(np.arange(states), 3), random.integers(states, size=3 * states), random)


@kind
def reactions(n: int, _: Generator) -> Matrix:
    """The stationary law of three species that turn into each other, with its row of ones."""
    side = round((n / 5) ** (1 / 3))
    up, down, same = eye(side, -1), eye(side, 1), eye(side)
    moves = (up, same, same), (down, up, same), (same, down, up), (same, same, down)
    rates = sum(reduce(sp.kron, move) for move in moves).tocsr()
    return sp.vstack([np.ones((1, side**3)), (rates - sp.diags_array(rates.sum(axis=0))).tocsr()[1:]])


@kind
def social_network(n: int, random: Generator) -> Matrix:
    people = n // 6
    newcomers = np.repeat(np.arange(1, people), 2)
    links = flows(people, newcomers, (newcomers * random.random(len(newcomers)) ** 2).astype(int), random)
    return links + links.T


@kind
def mixed_poisson_3d(n: int, _: Generator) -> Matrix:
    divergence = gradient(n // 8, 3).T.tocsr()[1:]
    return sp.block_array([[eye(divergence.shape[1]), divergence.T], [divergence, None]])


@kind
def optimal_heating(n: int, _: Generator) -> Matrix:
    """State, control and adjoint on one grid."""
    grid = stencil(n // 3, 2, 1, 1)
    mass = 1e-4 * eye(grid.shape[0])
    return sp.block_array([[mass, None, grid], [None, 1e-4 * mass, -mass], [grid, -mass, None]])


@kind
def least_squares(n: int, random: Generator) -> Matrix:
    observations = randomized(gradient(n // 3, 2), random)
    return sp.block_array([[1e-6 * eye(observations.shape[0]), observations], [observations.T, None]])


@kind
def unequal_saddle(n: int, random: Generator) -> Matrix:
    """Its constraints are not the transpose of its multipliers' columns."""
    pull = gradient(n // 3, 2)[:, 1:]
    push = (pull + 0.1 * eye(pull.shape[0], 1) @ pull).T
    return sp.block_array([[eye(pull.shape[0]) + 0.1 * band(pull.shape[0], 1, 0, random), pull], [push, None]])


@kind
def species_on_grid(n: int, random: Generator) -> Matrix:
    grid = stencil(n // 6, 2, 1, 1)
    cycle = eye(6, 1) + eye(6, -5)
    return sp.kron(eye(6), grid) + sp.kron(eye(6) - cycle, sp.diags_array(10 ** random.uniform(-2, 4, grid.shape[0])))


@kind
def all_times_at_once(n: int, _: Generator) -> Matrix:
    grid = stencil(n // 50, 2, 1, 1)
    return sp.kron(eye(50), grid) + sp.kron(eye(50) - eye(50, -1), eye(grid.shape[0]))


@kind
def tridiagonal(n: int, _: Generator) -> Matrix:
    return stencil(4 * n, 1, 1, 1) + 0.1 * eye(4 * n)


@kind
def waves_1d(n: int, _: Generator) -> Matrix:
    return stencil(4 * n, 1, 1, 1) - 1.7 * eye(4 * n)


@kind
def periodic_spline(n: int, _: Generator) -> Matrix:
    return 6 * eye(4 * n) - stencil(4 * n, 1, 1, 1, is_periodic=True)


@kind
def random_band(n: int, random: Generator) -> Matrix:
    return band(n, 5, 5, random)


@kind
def wide_band(n: int, random: Generator) -> Matrix:
    return band(n // 10, 50, 50, random)


@kind
def shuffled_band(n: int, random: Generator) -> Matrix:
    return band(n, 3, 3, random)[random.permutation(n)][:, random.permutation(n)]


@kind
def block_chain(n: int, random: Generator) -> Matrix:
    return randomized(sp.kron(stencil(n // 80, 1, 1, 1), np.ones((20, 20))), random)


@kind
def slab_transport(n: int, _: Generator) -> Matrix:
    """Radiation along a line in 24 directions, which scatter into each other at every point."""
    cells, cosines = n // 24, np.linspace(-1, 1, 24)
    forth = sp.kron(stencil(cells, 1, 1, 0), sp.diags_array(np.maximum(cosines, 0)))
    back = sp.kron(stencil(cells, 1, 0, 1), sp.diags_array(np.maximum(-cosines, 0)))
    return forth + back + sp.kron(eye(cells), 0.1 * (np.eye(24) - 0.99 / 24))


@kind
def periodic_orbit(n: int, random: Generator) -> Matrix:
    """A staircase that closes on itself, with the period as one more unknown."""
    steps, size = n // 4, n // 4 * 4
    cycle = eye(steps, 1) + eye(steps, 1 - steps)
    jolts = randomized(sp.kron(eye(steps) + cycle, np.ones((4, 4))), random)
    stairs = sp.kron(cycle - eye(steps), eye(4)) + 0.02 * jolts
    return sp.block_array([[stairs, random.normal(size=(size, 1))], [random.normal(size=(1, size)), None]])


@kind
def tracking(n: int, random: Generator) -> Matrix:
    """Optimal control of six states by two inputs."""
    steps = n // 14
    plant = np.c_[np.eye(6) + 0.2 * random.normal(size=(6, 6)), random.normal(size=(6, 2))]
    dynamics = sp.kron(eye(steps), np.eye(6, 8)) - sp.kron(eye(steps, -1), plant)
    return sp.block_array([[sp.diags_array(random.uniform(0.1, 1, 8 * steps)), dynamics.T], [dynamics, None]])


@kind
def scenarios(n: int, random: Generator) -> Matrix:
    """Many small blocks that share twenty unknowns."""
    count = n // 10
    blocks = randomized(sp.kron(eye(count), np.ones((10, 10))), random)
    shared = sp.random_array((20, 10 * count), density=0.02, rng=random)
    return sp.block_array([[blocks, shared.T], [shared, eye(20)]])


@kind
def small_blocks(n: int, random: Generator) -> Matrix:
    return randomized(sp.kron(eye(n // 3), np.ones((3, 3))), random) + 0.01 * eye(n // 3 * 3, 30)


@kind
def nearly_triangular(n: int, random: Generator) -> Matrix:
    sources = np.r_[np.repeat(np.arange(n), 3), random.integers(n, size=n // 100)]
    jumps = random.geometric(0.02, len(sources)) * np.where(np.arange(len(sources)) < 3 * n, 1, -1)
    return flows(n, sources, np.clip(sources + jumps, 0, n - 1), random)


@kind
def dense(n: int, random: Generator) -> Matrix:
    return sp.csr_array(random.normal(size=(round(4 * n**0.5),) * 2))


def generate(name: str, n: int, seed: int) -> Matrix:
    matrix = sp.csc_array(KINDS[name](n, np.random.default_rng(seed)))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix
