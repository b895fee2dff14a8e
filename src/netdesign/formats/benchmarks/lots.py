"""The three-level lot sizing problems, as the tables that a user would write: a plant, warehouses and retailers."""

import re
from pathlib import Path

import numpy as np

from netdesign.network.errors import InputError
from netdesign.network.network import Network
from netdesign.network.size_limits import check_count
from netdesign.network.supplies import ANY_SUPPLY, Supply


def is_lots(path: Path, model: object) -> bool:
    return model == "lots" if model else re.match(r"N\d+T\d+P1W\d+[DS]D_[DS]F\d+\.", path.name) is not None


def parse_lots(path: Path, text: str) -> Network:
    """Each site has its name, its holding cost and a set-up cost for each period; a retailer also its demands."""
    words = text.split()
    if len(words) < 5 or not all(word.isascii() and word.isdigit() for word in words[:5]):
        raise InputError(
            f"{path}, line 1: it must have the numbers of retailers and periods, an id, the plants and warehouses"
        )
    shops, periods, _, plants, depots = map(int, words[:5])
    check_count("periods", periods, str(path))
    if plants != 1 or not 0 < depots <= shops or shops % depots or not periods:
        raise InputError(f"{path}, line 1: there must be periods, one plant, and as many retailers at each warehouse")
    first_shop = 5 + (1 + depots) * (2 + periods)
    if len(words) != (wanted := first_shop + shops * (2 + 2 * periods)):
        raise InputError(f"{path}: it has {len(words):,} entries, but its first line asks for {wanted:,}")
    try:
        upper = np.reshape(words[5:first_shop], (1 + depots, -1))[:, 1:].astype(float)
        lower = np.reshape(words[first_shop:], (shops, -1))[:, 1:].astype(float)
    except ValueError as error:
        raise InputError(f"{path}: a cost or a demand is not a number: {str(error)[-60:]}") from None
    terms, names = np.vstack([upper, lower[:, : 1 + periods]]), [str(at + 1) for at in range(periods)]
    each = [{"fixed_cost": own[1:], "supplies": (Supply(0, fixed_cost=own[0]),)} for own in terms[:, 1:].T]
    kinds = ("plant", 1), ("warehouse", depots), ("retailer", shops)
    return Network(
        node_count=len(terms),
        node_names=tuple(f"{kind} {at + 1}" for kind, count in kinds for at in range(count)),
        node_type=tuple(kind for kind, count in kinds for _ in range(count)),
        holding_cost=terms[:, 0],
        tail=np.append(np.zeros(depots, int), 1 + np.arange(shops) // (shops // depots)),
        head=np.arange(1, len(terms)),
        fixed_cost=terms[1:, 1],
        unit_cost=np.zeros(len(terms) - 1),
        capacity=np.full(len(terms) - 1, np.inf),
        supplies=(Supply(0, fixed_cost=terms[0, 1]),),
        origin=np.full(shops * periods, ANY_SUPPLY),
        destination=1 + depots + np.repeat(np.arange(shops), periods),
        demand=lower[:, 1 + periods :].ravel(),
        period=tuple(names) * shops,
        by_period=dict(zip(names, each, strict=True)),
    )
