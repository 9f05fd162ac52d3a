"""What a node's decisions force, in whole numbers.

A node says which options are still alive, and which tools are placed on which machines.
"""

from truefront.exact.direct.allocation.arrays import Search
from truefront.models.allocation.arrays import ShopArrays
from truefront.support.compiled import helper


@helper
def propagate(shop: ShopArrays, s: Search, node: int) -> bool:
    """Remove the options that no longer fit, and list the rest. False if the node is infeasible."""
    while True:
        if not (_commit_single_options(shop, s, node) and _count_placements(shop, s, node)):
            return False
        if not _remove_misfits(shop, s, node):
            _list_live_options(shop, s, node)
            return True


@helper
def _commit_single_options(shop: ShopArrays, s: Search, node: int) -> bool:
    """`route` gets the only option of each decided operation, and -1 for the others."""
    alive = s.alive[node]
    s.machine_load[:] = 0
    s.pair_load[:] = 0
    for operation in range(len(shop.batch)):
        count, only = 0, -1
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            if alive[option]:
                count, only = count + 1, option
        if count == 0:
            return False
        s.route[operation] = only if count == 1 else -1
        if count == 1:
            machine, pair = shop.machine[only], shop.pair[only]
            s.placed[node, pair] = True
            s.machine_load[machine] += shop.load[only]
            s.pair_load[pair] += shop.load[only]
            if (
                s.machine_load[machine] > shop.available[machine]
                or s.pair_load[pair] > shop.life[shop.tool[only]]
            ):
                return False
    return True


@helper
def _count_placements(shop: ShopArrays, s: Search, node: int) -> bool:
    machines = len(shop.available)
    for machine in range(machines):
        s.spare_slots[machine] = shop.magazine[machine]
    for tool in range(len(shop.life)):
        s.spare_copies[tool] = shop.copies[tool]
        for machine in range(machines):
            if s.placed[node, tool * machines + machine]:
                s.spare_copies[tool] -= 1
                s.spare_slots[machine] -= shop.slots[tool]
                if s.spare_copies[tool] < 0 or s.spare_slots[machine] < 0:
                    return False
    return True


@helper
def _remove_misfits(shop: ShopArrays, s: Search, node: int) -> bool:
    """True if that leaves an operation with fewer than two options."""
    alive, decided_one = s.alive[node], False
    for operation in range(len(shop.batch)):
        if s.route[operation] >= 0:
            continue
        count = 0
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            if alive[option]:
                alive[option] = _fits(shop, s, node, option)
                count += alive[option]
        decided_one |= count < 2
    return decided_one


@helper
def _fits(shop: ShopArrays, s: Search, node: int, option: int) -> bool:
    machine, tool, pair = shop.machine[option], shop.tool[option], shop.pair[option]
    return (
        (
            s.placed[node, pair]
            or (s.spare_copies[tool] > 0 and s.spare_slots[machine] >= shop.slots[tool])
        )
        and s.machine_load[machine] + shop.load[option] <= shop.available[machine]
        and s.pair_load[pair] + shop.load[option] <= shop.life[tool]
    )


@helper
def _list_live_options(shop: ShopArrays, s: Search, node: int) -> None:
    stops = listed = 0
    s.stocked[:] = False
    for operation in range(len(shop.batch)):
        s.first_stop[operation] = stops
        machine = -1
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            if s.alive[node, option]:
                if shop.machine[option] != machine:
                    machine = shop.machine[option]
                    s.stop_machine[stops], s.first_live[stops] = machine, listed
                    stops += 1
                s.live[listed] = option
                s.stocked[shop.pair[option]] = True
                listed += 1
    s.first_stop[len(shop.batch)], s.first_live[stops] = stops, listed

    machines, listed = len(shop.available), 0
    for tool in range(len(shop.life)):
        s.first_open_pair[tool] = listed
        for pair in range(tool * machines, (tool + 1) * machines):
            if s.stocked[pair] and not s.placed[node, pair]:
                s.open_pairs[listed] = pair
                listed += 1
    s.first_open_pair[len(shop.life)] = listed


@helper
def live_count(s: Search) -> int:
    return s.first_live[s.first_stop[len(s.first_stop) - 1]]
