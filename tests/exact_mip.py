"""A branch-and-bound in fractions, for tiny models whose numbers are too far apart for any solver's tolerances."""

import math
from fractions import Fraction


class TooLargeError(Exception):
    pass


class Tableau:
    """Each basic variable is its constant, under the key None, plus multiples of the others. None may be negative."""

    def __init__(self, cost, rows):
        self.cost, self.rows = dict(cost), {name: dict(row) for name, row in rows.items()}

    def require(self, name, terms, constant):
        """Add the row `constant + terms >= 0`."""
        row = {None: Fraction(constant)}
        for column, value in terms:
            _add(row, self.rows.get(column, {column: 1}), Fraction(value))
        self.rows[name] = row

    def solve(self):
        """The dual simplex with Bland's rule. No cost is negative, so the first basis suits it."""
        while short := [name for name, row in self.rows.items() if row.get(None, 0) < 0]:
            row = self.rows.pop(leaving := min(short))
            rising = [column for column, value in row.items() if column is not None and value > 0]
            if not rising:
                return math.inf
            entering = min(rising, key=lambda column: (self.cost.get(column, 0) / row[column], column))
            pivot = row.pop(entering)
            solved = {column: -value / pivot for column, value in row.items()} | {leaving: 1 / pivot}
            for other in (self.cost, *self.rows.values()):
                if entering in other:
                    _add(other, solved, other.pop(entering))
            self.rows[entering] = solved
        return self.cost.get(None, 0)


def _add(row, terms, factor):
    for column, value in terms.items():
        if total := row.get(column, 0) + factor * value:
            row[column] = total
        else:
            row.pop(column, None)


def exact_optimum(columns, rows, most_nodes=400):
    """For the columns and rows of a `path_mip.Model`."""
    root, names = Tableau({at: Fraction(column[0]) for at, column in enumerate(columns)}, {}), iter(range(10**6, 10**9))
    for entries, lower, upper in [*rows, *(([(at, 1)], *column[1:3]) for at, column in enumerate(columns))]:
        entries = [(column, float(value)) for column, value in entries]
        if lower > -math.inf:
            root.require(next(names), entries, -float(lower))
        if upper < math.inf:
            root.require(next(names), [(column, -value) for column, value in entries], float(upper))
    best, waiting = math.inf, [root]
    whole = sorted((at for at, column in enumerate(columns) if column[3]), key=lambda at: -columns[at][0])
    for _ in range(most_nodes):
        if not waiting:
            return float(best)
        node = waiting.pop()
        if (value := node.solve()) >= best * (1 - 1e-9):
            continue
        values = ((at, Fraction(node.rows.get(at, {}).get(None, 0))) for at in whole)
        column, amount = next(((at, amount) for at, amount in values if amount.denominator > 1), (None, 0))
        if column is None:
            best = value
            continue
        for sign, constant in ((1, -math.ceil(amount)), (-1, math.floor(amount))):
            waiting.append(Tableau(node.cost, node.rows))
            waiting[-1].require(next(names), [(column, sign)], constant)
    raise TooLargeError
