"""List the methods, with their parameters and sources."""

import argparse

from netdesign.cli.messages import Exit, say
from netdesign.core.features import MODULES, PLANNING_RULES
from netdesign.network.errors import InputError, suggestion


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="show only this method")


def run(arguments: argparse.Namespace) -> int:
    from netdesign.methods import METHODS

    if arguments.name not in (None, *METHODS):
        hint = suggestion(arguments.name, METHODS)
        raise InputError(f"unknown method {arguments.name!r}.{hint} The methods are {', '.join(METHODS)}")
    for method in METHODS.values() if arguments.name is None else [METHODS[arguments.name]]:
        say(f"{method.name}: {method.summary}\n  variants: {', '.join(method.variants)}\n  source: {method.source}")
        say(f"  links: one-way and two-way{', with modules' if MODULES in method.features else '; no modules'}")
        rules = "yes" if method.features >= PLANNING_RULES else "no"
        say(f"  hubs, limits, penalties, protection, failures and scenarios: {rules}")
        for name, default, about in method.parameters():
            value = f"{default:g}" if isinstance(default, float) else str(default).lower()
            details = {"symbol": about.symbol, "published": about.published, "one of": ", ".join(about.choices)}
            details["default with native"] = str(method.with_own_tree.get(name, ""))
            remarks = "; ".join(f"{kind}: {text}" for kind, text in details.items() if text)
            say(f"    {f'{name}={value}':<28} {about.meaning}" + (f" ({remarks})" if remarks else ""))
        say("")
    return Exit.OK
