"""The instance and the search's memory, as the kernels see them."""

from typing import NamedTuple

import numpy as np

from truefront.models.allocation.arrays import ShopArrays

# A corner is waiting, being searched, proved empty, given up for now, or another task's.
OPEN, ACTIVE, CLEAR, SKIPPED, FOREIGN = range(5)
# Cells of `Search.counters`.
CORNERS, STACKED, FOUND, NODES, NODES_THIS_AIM, NODE_LIMIT, ABOVE, UP_TO = range(8)
# Cells of `Search.aim`.
MACHINING_WEIGHT, HANDLING_WEIGHT, BEST_AT_START, GAP_AT_START, DEAREST = range(5)

NO_LIMIT = 2**60
FOUND_ROWS = 256


class Search(NamedTuple):
    """One thread's memory. A pair is a tool on a machine, numbered `tool * machines + machine`."""

    counters: np.ndarray
    aim: np.ndarray
    # Rows of (machining, handling, state): closed limits, machining rising and handling falling.
    corners: np.ndarray
    hull: np.ndarray
    # Rows of (machining, set-up, handling, then the option of each operation).
    found: np.ndarray
    # The stack, a row for each waiting node.
    alive: np.ndarray
    placed: np.ndarray
    prices: np.ndarray
    # The node in hand: each operation's stops (machines), and each stop's live options.
    first_stop: np.ndarray
    stop_machine: np.ndarray
    first_live: np.ndarray
    live: np.ndarray
    open_pairs: np.ndarray
    first_open_pair: np.ndarray
    spare_copies: np.ndarray
    spare_slots: np.ndarray
    machine_load: np.ndarray
    pair_load: np.ndarray
    # Its relaxation.
    priced: np.ndarray
    stop_cost: np.ndarray
    stop_option: np.ndarray
    forward: np.ndarray
    backward: np.ndarray
    came_from: np.ndarray
    route: np.ndarray
    gain: np.ndarray
    stocked: np.ndarray
    worked: np.ndarray
    tally: np.ndarray
    direction: np.ndarray
    best_prices: np.ndarray
    share: np.ndarray
    pair_share: np.ndarray


def unsigned(shop: ShopArrays) -> ShopArrays:
    """Numba tests every signed index for being negative, which costs a seventh of the search."""
    names = ("operation", "machine", "tool", "pair")
    return shop._replace(**{name: getattr(shop, name).astype(np.uint32) for name in names})


def new_search(shop: ShopArrays) -> Search:
    options, operations = len(shop.cost), len(shop.batch)
    machines, tools = len(shop.available), len(shop.life)
    pairs = machines * tools
    prices = options + pairs + 2 * machines
    depth = options + min(pairs, options) + 2

    def whole(*shape: int) -> np.ndarray:
        return np.zeros(shape, np.int64)

    def indices(size: int) -> np.ndarray:
        return np.zeros(size, np.uint32)

    return Search(
        counters=whole(8),
        aim=np.zeros(5),
        corners=whole(0, 3),
        hull=whole(0),
        found=whole(FOUND_ROWS, 3 + operations),
        alive=np.zeros((depth, options), np.bool_),
        placed=np.zeros((depth, pairs), np.bool_),
        prices=np.zeros((depth, prices)),
        first_stop=whole(operations + 1),
        stop_machine=indices(options),
        first_live=whole(options + 1),
        live=indices(options),
        open_pairs=indices(pairs),
        first_open_pair=whole(tools + 1),
        spare_copies=whole(tools),
        spare_slots=whole(machines),
        machine_load=whole(machines),
        pair_load=whole(pairs),
        priced=np.zeros(options),
        stop_cost=np.zeros(options),
        stop_option=indices(options),
        forward=np.zeros(options),
        backward=np.zeros(options),
        came_from=indices(options),
        route=whole(operations),
        gain=np.zeros(pairs),
        stocked=np.zeros(pairs, np.bool_),
        worked=np.zeros(pairs, np.bool_),
        tally=whole(machines + tools),
        direction=np.zeros(prices),
        best_prices=np.zeros(prices),
        share=np.zeros(options),
        pair_share=np.zeros(pairs),
    )
