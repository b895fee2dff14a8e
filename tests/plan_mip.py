"""Random plans, and their optimum by a MIP over every path and every choice of where it waits."""

import itertools
from collections import defaultdict

import numpy as np
from scipy import optimize, sparse

from netdesign import HubModule, Limit, Module, Network, Rate, Supply

BIG = 200.0


def random_plan(seed):
    """A small network with a random mix of the rules, and a variant. Odd seeds are supply chains in three layers."""
    rng = np.random.default_rng(seed)

    def chance(share):
        return rng.random() < share

    def some(count, share, low, high, empty=0.0):
        return np.where(rng.random(count) < share, rng.integers(low, high, count), empty).astype(float)

    is_chain, periods = seed % 2 == 1, int(rng.choice([0, 2, 3, 3]))
    if is_chain:
        nodes, ends = 7, [*itertools.product((0, 1), (2, 3)), *itertools.product((2, 3), (4, 5, 6))]
    else:
        nodes, ends = 4, [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (3, 1)]
    arcs, (tail, head) = len(ends), zip(*ends, strict=True)
    is_hub = np.isin(np.arange(nodes), (2, 3)) if is_chain else (rng.random(nodes) < 0.4)
    is_decided = np.arange(arcs) < (arcs if not is_chain else 4 * chance(0.4))
    has_changes, has_minimums, has_supplies = chance(0.75), chance(0.35), is_chain or chance(0.6)
    has_stock = has_supplies and periods > 0 and chance(0.6)
    variant = str(rng.choice(["splittable", "splittable", "unsplittable", "splittable" if is_chain else "balanced"]))
    two_way = np.zeros(arcs) if is_chain else rng.choice([0, 0, 1, 2], arcs)

    def changes(count, where):
        terms = some(count, 0.6, 5, 60), some(count, 0.4, 5, 60), some(count, 0.3, 1, 2), some(count, 0.4, 1, 3)
        return [own * where * has_changes for own in terms]

    def sizes(kind, owners):
        return [
            kind(owner, size, float(rng.integers(2, 9) + size // 2), most, name=f"size {size}")._replace(
                opening_cost=float(rng.integers(0, 30) * has_changes),
                closing_cost=float(rng.integers(0, 9) * has_changes),
                existing=float(has_changes and at == 0 and chance(0.25)),
            )
            for owner in owners
            for at, (size, most) in enumerate([(8.0, 3.0), (25.0, 2.0)][: rng.integers(1, 3)])
        ]

    modules = sizes(Module, [arc for arc in range(arcs) if is_decided[arc] and chance(0.25)])
    hub_modules = sizes(HubModule, [node for node in range(nodes) if is_hub[node] and chance(0.5)])
    is_modular = np.isin(np.arange(arcs), [own.arc for own in modules])
    supplies = [
        Supply(
            node, "", float(rng.choice([14, 25, np.inf])), float(rng.integers(0, 5)), float(some(1, 0.5, 5, 30)[0])
        )._replace(
            min=float(some(1, 0.5 * has_minimums, 4, 12)[0]),
            **dict(
                zip(
                    ("opening_cost", "closing_cost", "existing", "timing"),
                    np.ravel(changes(1, chance(0.4))),
                    strict=True,
                )
            ),
        )
        for node in (0, 1) * has_supplies
    ]
    names = [f"t{at}" for at in range(periods)]
    wanted = [(-1, end) for end in ((4, 5, 6) if is_chain else (1, 3))] if has_supplies else [(0, 3), (1, 0)]
    wanted += [(0, 2)] * (not is_chain and chance(0.5))
    rows = [(*pair, name) for pair in wanted for name in (names if names and chance(0.8) else [""])]
    origin, destination, period = zip(*rows, strict=True)
    terms = {
        "fixed_cost": some(arcs, 0.8, 3, 40) * is_decided,
        "unit_cost": some(arcs, 1, 0, 7),
        "capacity": np.where(is_modular, 0, np.where(is_decided, some(arcs, 0.4, 10, 30, np.inf), np.inf)),
        "min_flow": some(arcs, 0.25 * has_minimums, 3, 14) * is_decided,
        "module_choice": rng.choice([0, 0, 1, 2], arcs) * is_modular,
        "hub_cost": some(nodes, 0.8, 5, 50) * is_hub,
        "handling_cost": some(nodes, 0.5, 1, 3) * is_hub,
        "hub_capacity": np.where(is_hub, some(nodes, 0.4, 12, 30, np.inf), np.inf),
        "min_throughput": some(nodes, 0.5 * has_minimums, 4, 14) * is_hub,
        "hub_module_choice": rng.choice([0, 1, 1], nodes)
        * np.isin(np.arange(nodes), [own.node for own in hub_modules]),
        "demand": some(len(rows), 0.9, 1, 12),
    }
    fields = ("opening_cost", "closing_cost", "existing", "timing")
    terms |= dict(zip(fields, changes(arcs, is_decided), strict=True))
    terms |= dict(zip((f"hub_{name}" for name in fields), changes(nodes, is_hub), strict=True))
    if has_stock:
        holds = (rng.random(nodes) < 0.7) & (np.arange(nodes) < (4 if chance(0.7) else 7))
        terms["holding_cost"] = np.where(holds, some(nodes, 1, 0, 3), np.nan)
        terms["storage"] = np.where(holds, some(nodes, 0.5, 2, 12, np.nan), np.nan)
    if is_chain and chance(0.4):
        terms["single_source"] = (np.arange(nodes) > 3) & np.isnan(terms.get("holding_cost", np.nan))
    if chance(0.2):
        terms["penalty"] = some(len(rows), 0.6, 8, 30, np.inf)
    if chance(0.15):
        terms["scenario"], terms["scenarios"] = (
            rng.choice(["", "low", "high"], len(rows)).tolist(),
            {"low": 0.7, "high": 0.5},
        )
    if chance(0.15):
        terms["max_hops"] = np.full(len(rows), 2)
    if chance(0.3):
        terms["rates"] = [
            Rate(arc, least, rate) for arc in range(0, arcs, 3) for least, rate in ((rng.integers(0, 4), 6), (12, 3))
        ]
    terms["amounts"] = {"unit_co2": some(arcs, 0.6, 1, 3)}
    limits = [
        Limit("co2", rng.choice([35.0, 60.0])),
        Limit("co2", "220%"),
        Limit("co2", price=1),
        Limit("hubs", 2),
        Limit("fixed_cost", 260),
    ]
    if chance(0.4):
        limit = limits[rng.integers(len(limits))]
        is_total = periods > 0 and chance(0.4)
        most = limit.max * periods if is_total and limit.percent is None else limit.max
        terms["total_limits" if is_total else "limits"] = [limit._replace(max=most)]
    by_period = {}
    for name in (name for name in names if chance(0.5)):
        by_period[name] = {"unit_cost": some(arcs, 1, 0, 7), "hub_cost": some(nodes, 0.8, 5, 50) * is_hub}
        by_period[name] |= {"status": some(arcs, 0.1, 1, 3), "hub_status": some(nodes, 0.15, 1, 3) * is_hub}
        by_period[name] |= {"supplies": [own._replace(capacity=float(rng.choice([6, 30]))) for own in supplies]}
        by_period[name] |= {
            "hub_modules": [own._replace(cost=own.cost + 9, max_count=rng.choice([0, 2, 2, 2])) for own in hub_modules]
        }
    terms |= {"periods": [(name, 0.9**at) for at, name in enumerate(names)], "by_period": by_period, "period": period}
    terms |= {"modules": modules, "hub_modules": hub_modules, "supplies": supplies, "two_way": two_way}
    return Network(node_count=nodes, tail=tail, head=head, origin=origin, destination=destination, **terms), variant


class Model:
    """An expression is a list of pairs of a column and a factor; the column None is the constant 1."""

    def __init__(self):
        self.upper, self.integer, self.rows, self.cost = [], [], [], []

    def column(self, upper=np.inf, integer=False):
        self.upper.append(upper)
        self.integer.append(integer)
        return [(len(self.upper) - 1, 1.0)]

    def row(self, expression, lower=-np.inf, upper=np.inf):
        constant = sum(factor for column, factor in expression if column is None)
        self.rows.append(([own for own in expression if own[0] is not None], lower - constant, upper - constant))

    def optimum(self):
        entries = [(at, *own) for at, (row, _, _) in enumerate(self.rows) for own in row]
        row, column, factor = zip(*entries, strict=True)
        matrix = sparse.csr_array((factor, (row, column)), (len(self.rows), len(self.upper)))
        cost = np.bincount([own[0] for own in self.cost], [own[1] for own in self.cost], len(self.upper))
        rows = optimize.LinearConstraint(matrix, *np.array([own[1:] for own in self.rows]).T)
        found = optimize.milp(
            cost, integrality=self.integer, bounds=(0, self.upper), constraints=rows, options={"mip_rel_gap": 0}
        )
        assert found.status in (0, 2), found.message
        return found.fun


def times(factor, expression):
    return [(column, factor * own) for column, own in expression]


def _walks(network, node, period, due, end, seen, may_wait):
    """Lists of ("arc", period, arc, the node left) and ("wait", period, node). None has a node twice in a period."""
    terms = network.period_networks[period]
    if node == end and period == due:
        yield []
        return
    if may_wait and period < due and terms.holds_stock[node]:
        for rest in _walks(network, node, period + 1, due, end, {node}, True):
            yield [("wait", period, node), *rest]
    for arc in range(network.arc_count):
        ways = [
            (network.tail[arc], network.head[arc]),
            *[(network.head[arc], network.tail[arc])] * bool(network.two_way[arc]),
        ]
        for after in (after for start, after in ways if start == node and after not in seen):
            for rest in _walks(network, after, period, due, end, seen | {after}, may_wait):
                yield [("arc", period, arc, node), *rest]


def _facilities(terms):
    """Each link, hub and supply: its key, cost, capacity, status, minimum, modules, choice, and terms of change."""
    for arc in range(terms.arc_count):
        own = (getattr(terms, name)[arc] for name in ("fixed_cost", "capacity", "status", "min_flow"))
        change = [getattr(terms, name)[arc] for name in ("opening_cost", "closing_cost", "existing", "timing")]
        yield ("link", arc), *own, terms.kinds.get(arc, []), terms.module_choice[arc], change
    for node in range(terms.node_count):
        own = (getattr(terms, name)[node] for name in ("hub_cost", "hub_capacity", "hub_status", "min_throughput"))
        change = [
            getattr(terms, f"hub_{name}")[node] for name in ("opening_cost", "closing_cost", "existing", "timing")
        ]
        yield ("hub", node), *own, terms.hub_kinds.get(node, []), terms.hub_module_choice[node], change
    for at, own in enumerate(terms.supplies):
        change = [own.opening_cost, own.closing_cost, own.existing, own.timing]
        yield ("supply", at), own.fixed_cost, own.capacity, own.status, own.min, [], 0, change


def _buy(model, network, variant):
    """For each period and facility: whether it is open, its capacity, and its minimum. Also each period's spending."""
    bought, spent, before = {}, defaultdict(list), {}
    for period, terms in enumerate(network.period_networks):
        balance = defaultdict(list)
        for key, cost, capacity, status, least, kinds, choice, (opening, closing, exists, timing) in _facilities(terms):
            y, counts = (
                model.column(float(status != 2), True),
                [model.column(own.max_count, choice != 2) for own in kinds],
            )
            model.row(y, lower=float(status == 1))
            total = [entry for own in counts for entry in own]
            model.row(total + times(-1 if choice == 1 else -9, y), upper=0)
            if key[0] == "hub" and kinds and capacity == 0:
                model.row(total + times(-1, y), lower=0)
            held = [entry for own, kind in zip(counts, kinds, strict=True) for entry in times(kind.capacity, own)]
            bought[period, key] = y, held + times(min(capacity, BIG), y), least
            first = [float(exists or any(own.existing for own in kinds)), *(own.existing for own in kinds)]
            earlier, before[key] = before.get(key, [[(None, own)] for own in first]), [y, *counts]
            steps = [now + times(-1, old) for now, old in zip(before[key], earlier, strict=True)]
            costs = [(cost, opening, closing), *((own.cost, own.opening_cost, own.closing_cost) for own in kinds)]
            for now, step, (each, up, down) in zip(before[key], steps, costs, strict=True):
                rise, fall = model.column(), model.column()
                model.row(step + times(-1, rise) + fall, 0, 0)
                spent[period] += times(each, now) + times(up, rise) + times(down, fall)
                if timing == 2 and period:
                    model.row(step, 0, 0)
            if timing == 1:
                model.row(steps[0], lower=0)
                model.row(
                    [entry for own, kind in zip(steps[1:], kinds, strict=True) for entry in times(kind.capacity, own)],
                    lower=0,
                )
            if key[0] == "link" and not network.two_way[key[1]] and variant == "balanced":
                balance[network.tail[key[1]]] += total if kinds else y
                balance[network.head[key[1]]] += times(-1, total if kinds else y)
        for expression in balance.values():
            model.row(expression, 0, 0)
    return bought, spent


def _uses(network, supply, first, steps):
    """What a unit on this walk loads, as keys that start with the period; and the hubs that it only needs open."""
    uses, needs = [], []
    if supply is not None:
        uses += [(first, "supply", supply, None), (first, "hub", network.supplies[supply].node, None)]
    for at, step in enumerate(steps):
        goes_on = any(later[0] == "arc" for later in steps[at + 1 :])
        if step[0] == "wait":
            uses.append((step[1], "stock", step[2], None))
            needs += [(step[1] + 1, ("hub", step[2]))] * goes_on
        else:
            _, period, arc, start = step
            uses.append((period, "link", arc, start))
            uses += [(period, "hub", network.tail[arc] + network.head[arc] - start, None)] * goes_on
    return uses, needs


def _route(model, network, variant, bought, scenario, chosen):
    """The loads by their keys, and each period's served demand and penalties."""
    loads, served, penalties = defaultdict(list), defaultdict(list), defaultdict(list)
    for due, terms in enumerate(network.period_networks):
        for k in np.flatnonzero((terms.demand > 0) & network.commodities_in(scenario)):
            amount, end, shares = terms.demand[k], network.destination[k], []
            starts = [(None, network.origin[k], due)]
            if network.origin[k] < 0:
                starts = [(at, own.node, first) for at, own in enumerate(network.supplies) for first in range(due + 1)]
            for supply, node, first in starts:
                for steps in _walks(network, node, first, due, end, {node}, supply is not None):
                    crossed = [step[2] for step in steps if step[0] == "arc"]
                    if len(crossed) > network.max_hops[k]:
                        continue
                    shares += (share := model.column(1.0, variant == "unsplittable"))
                    uses, needs = _uses(network, supply, first, steps)
                    for key in uses:
                        loads[key] += times(amount, share)
                    for key in needs:
                        model.row(share + times(-1, bought[key][0]), upper=0)
                    if network.single_source[end]:
                        way = chosen[due, end].setdefault(crossed[-1], model.column(1.0, True))
                        model.row(share + times(-1, way), upper=0)
            lacking = model.column(float(network.penalty[k] < np.inf))
            model.row(shares + lacking, 1, 1)
            served[due] += times(amount, shares)
            penalties[due] += times(amount * np.nan_to_num(network.penalty[k], posinf=0), lacking)
    return loads, served, penalties


def _flow_cost(model, terms, period, bought, loads):
    """Adds one period's rows on its loads, and returns what they cost and what they add to co2."""
    cost, co2 = [], []
    for (own_period, (kind, at)), (y, capacity, least) in bought.items():
        if own_period != period:
            continue
        ends = [None] if kind != "link" else [terms.tail[at], *[terms.head[at]] * bool(terms.two_way[at])]
        ways = [loads[period, kind, at, end] for end in ends]
        for load in [ways[0] + ways[1]] if kind == "link" and terms.two_way[at] == 2 else ways:
            model.row(load + times(-1, capacity), upper=0)
        for load in ways:
            model.row(load + times(-least, y), lower=0)
            rates = {
                "link": terms.unit_cost,
                "hub": terms.handling_cost,
                "supply": [own.unit_cost for own in terms.supplies],
            }
            cost += times(rates[kind][at], load)
            co2 += times(terms.amounts["unit_co2"][at], load) if kind == "link" and terms.amounts else []
            if tariff := [own for own in terms.rates if own.arc == at and kind == "link"]:
                paid, picks = model.column(), [model.column(1.0, True) for _ in tariff]
                model.row(load + [entry for own in picks for entry in times(-BIG, own)], upper=0)
                for rate, pick in zip(tariff, picks, strict=True):
                    model.row(paid + times(-rate.unit_cost * rate.min_quantity, pick), lower=0)
                    model.row(
                        paid + times(-rate.unit_cost, load) + times(-BIG * rate.unit_cost, pick),
                        lower=-BIG * rate.unit_cost,
                    )
                cost += paid
    for node in np.flatnonzero(terms.holds_stock):
        model.row(loads[period, "stock", node, None], upper=np.nan_to_num(terms.storage[node], nan=BIG))
        cost += times(np.nan_to_num(terms.holding_cost[node]), loads[period, "stock", node, None])
    return cost, co2


def plan_optimum(network, variant):
    """None if there is no plan."""
    model, each, chosen = Model(), network.period_networks, defaultdict(dict)
    weights, (bought, spent) = [own.weight for own in network.periods] or [1.0], _buy(model, network, variant)
    measures = {("fixed_cost", at): spent[at] for at in range(len(each))}
    for at in range(len(each)):
        model.cost += times(weights[at], spent[at])
        counted = np.flatnonzero(each[at].counted_hubs("hubs"))
        measures["hubs", at], measures["co2", at] = [bought[at, ("hub", node)][0][0] for node in counted], []
    limits = [(own, [at]) for at, terms in enumerate(each) for own in terms.limits]
    limits += [(own, range(len(each))) for own in network.total_limits]
    for scenario, weight in network.routed_scenarios:
        (loads, served, penalties), co2 = _route(model, network, variant, bought, scenario, chosen), {}
        for at, terms in enumerate(each):
            cost, co2[at] = _flow_cost(model, terms, at, bought, loads)
            model.cost += times(weight * weights[at], cost + penalties[at])
            measures["co2", at] += times(weight, co2[at])
        for limit, periods in (own for own in limits if own[0].percent is not None):
            model.row([entry for at in periods for entry in co2[at] + times(-limit.percent / 100, served[at])], upper=0)
    for ways in chosen.values():
        model.row([own[0] for own in ways.values()], upper=1)
    for limit, periods in (own for own in limits if own[0].percent is None):
        model.row([entry for at in periods for entry in measures[limit.measure, at]], upper=limit.max)
        model.cost += [
            entry for at in periods for entry in times(limit.price * weights[at], measures[limit.measure, at])
        ]
    return model.optimum()
