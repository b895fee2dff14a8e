"""An earlier design in a network that has been edited: known answers, and random edits against the path MIP."""

import math
from dataclasses import replace

import numpy as np
import pytest

import netdesign
from netdesign import HubModule, Limit, Module, Supply
from netdesign.earlier_designs.carrying import carry_over
from netdesign.report.changes import describe_changes
from tests.chain_mip import chain_optimum, tiny_chain
from tests.helpers import FAULTS, ROOT, command, network_of, read_fault, solve_here
from tests.methods.test_supply_chains import seeds

QUICK = {"threads": 1, "time_limit": 20}
pytestmark = pytest.mark.filterwarnings("ignore::netdesign.InputWarning")


def year(name, column):
    return netdesign.read(FAULTS / name, columns={"demands.demand": column})


def stored(name):
    return netdesign.read_result(ROOT / f"tests/samples/format-3/{name}.json")


@pytest.mark.parametrize("earlier", [stored, lambda name: solve_here(read_fault(name))])
@pytest.mark.parametrize(
    ("name", "how", "before", "cost"),
    [
        ("modules-year-2", "extend", "modules-year-1", 60),
        ("sizes-swapped", "keep", "sizes-year-1", 130),
        ("sizes-added", "extend", "sizes-year-1", 130),
    ],
)
def test_modules_and_sizes_are_matched_by_what_they_are(name, how, before, cost, earlier):
    result = netdesign.solve(read_fault(name), **{how: earlier(before)}, **QUICK)
    assert (result.status, result.objective, result.new_spending or 0) == ("optimal", cost, 0)
    assert "changed" not in "".join(describe_changes([earlier(before), result], ("a", "b")))


def test_a_start_gets_the_same_modules():
    assert carry_over(stored("modules-year-1"), read_fault("modules-year-2")).modules == ((0, 1, 3),)


def test_what_has_no_match_is_refused_by_name():
    network = read_fault("modules-year-1")
    result, (small, large) = solve_here(network), network.modules
    for modules in ([large], [small._replace(name="10G radio"), large], [small._replace(capacity=12), large]):
        with pytest.raises(netdesign.InputError, match="the module 10G of capacity 10 on A -> B"):
            netdesign.solve(replace(network, modules=modules, demand=[40]), extend=result)
    parallel = network_of([(0, 1, 10, 0, 5), (0, 1, 14, 0, 9)], [(0, 1, 5)])
    with pytest.raises(netdesign.InputError, match="has the link 1 -> 2"):
        netdesign.solve(network_of([(0, 1, 14, 0, 9)], [(0, 1, 5)]), keep=solve_here(parallel))
    sized = read_fault("sizes-year-1")
    with pytest.raises(netdesign.InputError, match="the module M of capacity 50 at the hub D1"):
        netdesign.solve(replace(sized, hub_modules=sized.hub_modules[1:]), keep=solve_here(sized))


def test_the_earlier_variant_and_survive_hold_unless_the_command_says_otherwise(tmp_path):
    words = "solve", FAULTS / "extend-a-survivor", "--threads", 1, "--quiet", "--column"
    command(*words, "demands.demand=y1", "--survive", "links", "--variant", "unsplittable", "-o", tmp_path / "1.json")
    done = command(*words, "demands.demand=y2", "--extend", tmp_path / "1.json")
    assert ("(unsplittable" in done.out, "New         30 of" in done.out) == (True, True)
    assert "taken from the earlier result: --variant unsplittable --survive links" in done.err
    earlier, later = netdesign.read_result(tmp_path / "1.json"), year("extend-a-survivor", "y2")
    assert netdesign.solve(later, keep=earlier, **QUICK).status == "infeasible"
    assert netdesign.solve(later, start=earlier, **QUICK).objective == 60
    assert netdesign.solve(later, "splittable", extend=earlier, survive="none", **QUICK).new_spending == 0


def test_extending_trades_a_size_for_a_larger_one():
    result = netdesign.solve(year("outgrown-size", "y2"), extend=solve_here(year("outgrown-size", "y1")), **QUICK)
    assert (result.status, result.objective, result.new_spending) == ("optimal", 1800, 500)
    sizes = [Module(arc, *size) for arc in (0, 1) for size in ((10, 5), (30, 8))]
    ring = network_of([(0, 1, 0, 0, 0), (1, 0, 0, 0, 0)], [(0, 1, 9)], modules=sizes, module_choice=[1, 1])
    result = netdesign.solve(replace(ring, demand=[20]), extend=solve_here(ring, "balanced"), **QUICK)
    assert (result.variant, result.objective, result.new_spending) == ("balanced", 13, 3)


@pytest.mark.parametrize("name", ["priced-sites", "counted-sites"])
def test_a_site_that_is_priced_or_counted_is_not_free_to_use(name):
    network = read_fault(name)
    result = solve_here(network)
    assert netdesign.solve(replace(network, demand=[30, 40]), keep=result, **QUICK).status == "infeasible"
    for own in (network, replace(network, limits=()))[: 1 + (name == "counted-sites")]:
        found = netdesign.stress(own, result)
        losses = {loss.name: loss.most for loss in found.losses}
        assert (losses["D1"], found.growth, found.most_growth) == pytest.approx((40, 1.25, 1.25))


def test_the_new_spending_has_the_price_of_a_new_site():
    result = netdesign.solve(read_fault("priced-sites-later"), extend=solve_here(read_fault("priced-sites")), **QUICK)
    assert result.new_spending == 1000


def test_a_link_that_is_counted_is_not_free_to_use():
    network = network_of([(0, 1, 0, 1, 5), (0, 1, 0, 2, 6)], [(0, 1, 4)], limits=[Limit("links", price=9)])
    assert netdesign.solve(replace(network, demand=[8]), keep=solve_here(network), **QUICK).status == "infeasible"


def with_twins(seed):
    """Each thing that can be bought has a twin of the same names. The first supply has two tiers."""
    rng, network = np.random.default_rng([seed, 41]), tiny_chain(7 * seed + 5)
    kinds = ((5, 8, np.inf, "van"), (5, 6, 1, "hired van"), (16, 19, np.inf, ""))
    return replace(
        network,
        tail=np.append(network.tail[:-1], network.tail[0]),
        head=np.append(network.head[:-1], network.head[0]),
        capacity=np.where(np.isin(range(8), (1, 3, 5)), 0, network.capacity + 40 * (np.arange(8) == 7)),
        modules=[Module(arc, *kind) for arc in (1, 3, 5) for kind in kinds],
        module_choice=rng.choice([0, 1], 8),
        hub_modules=[HubModule(node, *size) for node in (1, 2, 4) for size in ((8, 9, 2, "S"), (30, 25, 2, "L"))],
        hub_module_choice=rng.choice([0, 1, 1], 5),
        supplies=[*network.supplies, Supply(*network.supplies[0][:2], 7, 0, 11)],
        penalty=[60] * 4,
        node_names=tuple("ABCDE"),
        limits=[own for own in network.limits if own.max == math.inf and not own.min],
    )


def shuffled(network, rng):
    """The same network with the rows of each table in another order."""
    arc, node = rng.permutation(network.arc_count), rng.permutation(network.node_count)
    new_arc, new_node = np.argsort(arc), np.append(np.argsort(node), -1)
    changes = {name: new_node[getattr(network, name)[arc]] for name in ("tail", "head")}
    changes |= {name: new_node[getattr(network, name)] for name in ("origin", "destination")}
    for name in ("fixed_cost", "unit_cost", "capacity", "status", "two_way", "module_choice", "time"):
        changes[name] = getattr(network, name)[arc]
    for name in ("hub_cost", "hub_capacity", "handling_cost", "handling_time", "hub_status", "hub_module_choice"):
        changes[name] = getattr(network, name)[node]
    for name in ("single_source", "one_next_stop", "node_names", "node_type"):
        changes[name] = np.array(getattr(network, name))[node].tolist() if len(getattr(network, name)) else ()
    changes["amounts"] = {name: own[node if name[0] == "h" else arc] for name, own in network.amounts.items()}
    for name, key, new in (
        ("modules", "arc", new_arc),
        ("hub_modules", "node", new_node),
        ("supplies", "node", new_node),
    ):
        rows = getattr(network, name)
        changes[name] = [rows[at]._replace(**{key: new[rows[at][0]]}) for at in rng.permutation(len(rows))]
    return replace(network, **changes)


def holding(earlier, is_all):
    """Rows for the path MIP that keep the earlier purchase, by its positions."""

    def restrict(chain):
        n, priced = chain.network, [own.measure for own in chain.network.limits]
        passed = {node for route in earlier.routes for node in n.nodes_along(n.start_of(route), route.arcs)[1:-1]}
        opened = {"links": earlier.open_arcs, "hubs": {*earlier.open_hubs, *passed}, "supplies": earlier.open_supplies}
        bought = {("links", *own[:2]): own.count for own in earlier.modules}
        bought |= {("hubs", *own[:2]): own.count for own in earlier.hub_modules}
        counted = {column for name in priced for column, amount in chain.measures[name] if amount}
        for (kind, at), (y, counts) in chain.columns.items():
            if at in opened[kind] or (is_all and (chain.model.columns[y][0] or y in counted)):
                chain.model.row([(y, 1)], *[at in opened[kind]] * 2)
            owned = [bought.get((kind, at, module), 0) for module in range(len(counts))]
            kinds, choice = (n.kinds, n.module_choice) if kind == "links" else (n.hub_kinds, n.hub_module_choice)
            if any(owned) and choice[at] == 1 and not is_all:
                had = kinds[at][owned.index(1)].capacity
                chain.model.row(
                    [
                        (z, 1)
                        for z, own, count in zip(counts, kinds[at], owned, strict=True)
                        if count or own.capacity > had
                    ],
                    1,
                    1,
                )
                continue
            for z, count in zip(counts, owned, strict=True):
                chain.model.row([(z, 1)], count, count if is_all else np.inf)

    return restrict


@pytest.mark.parametrize("seed", seeds(3, 50))
def test_keeping_and_extending_after_random_edits_agree_with_the_path_mip(seed, tmp_path):
    rng, network = np.random.default_rng([seed, 42]), with_twins(seed)
    netdesign.write_result(
        solve_here(network, variant := ("splittable", "unsplittable")[seed % 2]), tmp_path / "r.json"
    )
    earlier = netdesign.read_result(tmp_path / "r.json")
    edited = replace(
        network,
        demand=np.ceil(network.demand * rng.uniform(0.7, 3, 4)),
        fixed_cost=network.fixed_cost * rng.choice([1, 1.5], 8),
        modules=[*(own._replace(cost=own.cost + seed % 3) for own in network.modules), Module(3, 40, 30, name="train")],
        hub_modules=[*network.hub_modules, HubModule(2, 4, 3, name="XS")],
        supplies=[*network.supplies, Supply(*network.supplies[0][:2], 3, 1, 2)],
    )
    for how in ("keep", "extend"):
        best = chain_optimum(edited, variant, holding(earlier, how == "keep"))
        result = netdesign.solve(shuffled(edited, rng), **{how: earlier}, **QUICK)
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=2e-6)), how
