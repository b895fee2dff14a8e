"""The weighting local search: it changes one link by one size at a time, until no row of the pool is violated."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.kernels.acceptance import below
from netdesign.kernels.graph import Floats, Ints
from netdesign.kernels.jit import inner, kernel, summing
from netdesign.kernels.ladders import Ladders, next_size, size_for

Singles = NDArray[np.float32]
VIOLATED = np.float32(-1e-5)
"""A row with less slack is violated. Rows are scaled so that a typical move changes a slack by 1."""
DOWN, UP, MOVES = 0, 1, 4
"""A link moves down or up by one size; or, in the next two moves, by its stride."""


class Pool(NamedTuple):
    """Row `r` asks that `price[:, r] @ capacity - per_cost[r] * (links' cost - cutoff) >= least[r]`.

    Row 0 is the budget, without prices. `violated_at` is the last move after which a row was violated.
    """

    price: Singles
    per_cost: Singles
    least: Floats
    weight: Singles
    violated_at: Ints


def new_pool(links: int, rows: int) -> Pool:
    per_cost, weight = np.zeros((2, rows), np.float32)
    return Pool(np.zeros((links, rows), np.float32), per_cost, np.zeros(rows), weight, np.zeros(rows, np.int64))


class Scale(NamedTuple):
    """The `cost` and `size` of a typical move, and the weight of a link's squared distance from its guide."""

    cost: float
    size: float
    pull: float


class Choice(NamedTuple):
    """Each link's capacity and guide, and the move before which it may not fall or rise. `moves[0]` counts them.

    `stride` is the size of its module with the least cost per unit.
    """

    capacity: Floats
    guide: Floats
    stride: Floats
    tabu_until: Ints
    moves: Ints


def new_choice(stride: Floats) -> Choice:
    links = len(stride)
    return Choice(np.zeros(links), np.zeros(links), stride, np.zeros((links, 2), np.int64), np.zeros(1, np.int64))


@summing
def _gain(
    price: Singles, per_cost: Singles, weight: Singles, slack: Singles, capacity: np.float32, cost: np.float32
) -> float:
    """By how much a change in one link's capacity and cost lowers the weighted violation, the budget aside."""
    gain, zero, one = np.float32(0), np.float32(0), np.float32(1)
    for row in range(len(slack)):
        before = slack[row]
        after = before + price[row] * capacity - per_cost[row] * cost
        gain += weight[row] * (
            (one - before if before < VIOLATED else zero) - (one - after if after < VIOLATED else zero)
        )
    return float(gain)


@inner
def _set(ladders: Ladders, choice: Choice, link: int, capacity: float, change: Floats) -> None:
    """`change[link, move]` gets the capacity and the cost that a move adds; both are 0 where there is no such move."""
    size, stride = size_for(ladders, link, capacity), choice.stride[link]
    choice.capacity[link] = size.capacity
    for move in range(MOVES):
        if move % 2 == DOWN:
            other = size_for(ladders, link, max(size.lower if move == DOWN else size.capacity - stride, 0.0))
        else:
            other = (
                next_size(ladders, link, size.capacity)
                if move == UP
                else size_for(ladders, link, size.capacity + stride)
            )
        exists = other.cost < np.inf and (
            move < 2 or abs(other.capacity - size.capacity - change[link, move - 2, 0]) > 1e-9
        )
        change[link, move, 0] = other.capacity - size.capacity if exists else 0.0
        change[link, move, 1] = other.cost - size.cost if exists else 0.0


@kernel
def satisfy(
    ladders: Ladders, pool: Pool, rows: int, choice: Choice, cutoff: float, scale: Scale, most_work: int, seed: int
) -> int:
    """Returns the work done, in entries of the pool; less than `most_work` if the first `rows` rows now hold."""
    np.random.seed(seed)
    links, cost, work = len(choice.capacity), -cutoff, 0
    change = np.zeros((links, MOVES, 2))
    exact = -pool.least[:rows]
    slack = np.zeros(rows, np.float32)
    violated = np.zeros(rows, np.int64)
    for link in range(links):
        _set(ladders, choice, link, choice.capacity[link], change)
        cost += size_for(ladders, link, choice.capacity[link]).cost
        for row in range(rows):
            exact[row] += pool.price[link, row] * choice.capacity[link]
    for row in range(rows):
        exact[row] -= pool.per_cost[row] * cost
    while work < most_work:
        count, now = 0, choice.moves[0]
        for row in range(rows):
            slack[row] = exact[row]
            violated[count] = row
            count += slack[row] < VIOLATED
        if count == 0:
            return work
        chosen = 0 if violated[0] == 0 else violated[below(count)]
        best, best_link, best_way = -np.inf, -1, 0
        for link in range(links):
            for way in range(MOVES):
                capacity, dearer = change[link, way, 0], change[link, way, 1]
                if pool.price[link, chosen] * capacity > pool.per_cost[chosen] * dearer:
                    price, change_in = pool.price[link, :rows], (np.float32(capacity), np.float32(dearer))
                    gain = _gain(price, pool.per_cost, pool.weight, slack, *change_in)
                    away = choice.capacity[link] - choice.guide[link]
                    gain -= scale.pull * ((away + capacity) ** 2 - away**2) / max(scale.size, abs(capacity)) ** 2
                    score = gain / (abs(dearer) + 0.05 * scale.cost) + 1e-3 * np.random.random() / scale.cost
                    score -= 1e12 * (choice.tabu_until[link, way % 2] > now)
                    work += rows + 100
                    if score > best:
                        best, best_link, best_way = score, link, way
        work += 8 * (rows + links)
        if best_link < 0:
            return most_work
        for row in violated[:count]:
            pool.weight[row] += chosen > 0 and row > 0
            pool.violated_at[row] = now
        capacity, dearer = change[best_link, best_way, 0], change[best_link, best_way, 1]
        for row in range(rows):
            exact[row] += pool.price[best_link, row] * capacity - pool.per_cost[row] * dearer
        _set(ladders, choice, best_link, choice.capacity[best_link] + capacity, change)
        choice.tabu_until[best_link, 1 - best_way % 2] = now + 3 + below(4)
        choice.moves[0] += 1
    return work
