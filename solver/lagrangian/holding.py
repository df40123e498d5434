"""The holding queues that are cheapest at given multipliers and penalties.

Holding moves excess from one window to the next, until no window's price is above the next one's
plus the cost of holding for it. With that cost added back, prices may never fall from one window to
the next, so the queues come from an isotonic regression, by pooling adjacent violators.
"""

from typing import NamedTuple

from solver.arrays import Bools, Floats, Ints
from solver.compilation import kernel
from solver.instance.instance import Instance


class Pools(NamedTuple):
    """Scratch space for a stack of pools: runs of windows that one queue joins."""

    first: Ints
    weight: Floats
    total: Floats
    level: Floats  # the price in window 0's terms: less the cost of holding from there


@kernel
def balance_queues(
    instance: Instance, value: Floats, scale: Floats, excess: Floats, queue: Floats,
    is_active: Bools, pools: Pools, penalty: float,
) -> None:  # fmt: skip
    """Set `queue`, and `excess` with it. These and the multipliers are by [window, stage]."""
    for stage in range(len(instance.parent)):
        count, old_queue = 0, 0.0
        for window in range(1, len(instance.capacity)):
            waiting = instance.probability[stage] * instance.holding_cost[window]
            if waiting > 0:
                excess[window, stage] += queue[window, stage] - old_queue
                old_queue, queue[window, stage] = queue[window, stage], 0.0
                weight = 1 / (penalty * scale[window, stage])
                total = weight * (value[window, stage] + window * waiting) + excess[window, stage]
                first, level = window, max(total / weight, window * waiting)
                while count and pools.level[count - 1] > level:
                    count -= 1
                    first = pools.first[count]
                    weight, total = weight + pools.weight[count], total + pools.total[count]
                    level = max(total / weight, window * waiting)
                pools.first[count], pools.weight[count] = first, weight
                pools.total[count], pools.level[count] = total, level
                count += 1
                continue

            # The FCA's windows have ended, and the one past the horizon is free.
            waiting = instance.probability[stage] * instance.holding_cost[window - 1]
            pools.first[count], carried = window, 0.0
            for pool in range(count):
                level, last = min(pools.level[pool], window * waiting), pools.first[pool + 1] - 1
                for inside in range(pools.first[pool], last + 1):
                    excess[inside, stage] += carried
                    carried = 0.0
                    if inside < last or pools.level[pool] > level:
                        gap = level - inside * waiting - value[inside, stage]
                        carried = max(
                            excess[inside, stage] - gap / (penalty * scale[inside, stage]), 0.0
                        )
                        queue[inside, stage] = carried
                        excess[inside, stage] -= carried
                        is_active[inside] = is_active[inside + 1] = True
            count, old_queue = 0, 0.0
