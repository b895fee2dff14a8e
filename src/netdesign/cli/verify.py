"""Check a result against its instance, independently of the solvers."""

import argparse
from pathlib import Path

from netdesign.cli.messages import Exit, say
from netdesign.cli.options import add_instance, add_survive, read_instance

MOST_SHOWN = 50


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance(parser)
    add_survive(parser)
    parser.add_argument("result", type=Path, metavar="RESULT.json")


def run(arguments: argparse.Namespace) -> int:
    from netdesign.formats.results.result_json import read_result
    from netdesign.network.rules import survive_text
    from netdesign.network.verifier import breach_of_todays_rules, verify
    from netdesign.report.words import money, survival_words

    network, result = read_instance(arguments), read_result(arguments.result)
    verdict = verify(network, result)
    if verdict.ok:
        costs = f"{money(verdict.objective)} (fixed {money(verdict.fixed_cost)}, flow {money(verdict.flow_cost)}"
        costs += f", penalties {money(verdict.penalty_cost)}" * bool(verdict.penalty_cost) + ")"
        failures = survival_words(survive_text(network.survive, result.survive))
        costs += f", and survives {failures}'s failure" * bool(failures and not verdict.broken_rules)
        kind = "baseline" if result.status == "baseline" else f"feasible {result.variant} design"
        say(f"Verified: a {kind} that costs {costs}")
        for text in verdict.broken_rules[:MOST_SHOWN]:
            say(f"  It breaks a rule: {text}")
        made = {"the lower bound": result.lower_bound is not None, 'the word "optimal"': result.status == "optimal"}
        claims = [claim for claim, is_made in made.items() if is_made]
        unchecked = f"Not checked: {' and '.join(claims)}, which only a solver can prove."
        say(f"Checked: the design and its cost. {unchecked if claims else 'The result claims no bound.'}")
        if breach := breach_of_todays_rules(network, result):
            say(breach)
        return Exit.OK
    say(f"{arguments.result} is not valid:")
    for violation in verdict.violations[:MOST_SHOWN]:
        say(f"  {violation}")
    if len(verdict.violations) > MOST_SHOWN:
        say(f"  and {len(verdict.violations) - MOST_SHOWN} more")
    return Exit.FAULT
