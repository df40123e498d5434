"""Small readings of an instance that compiled kernels share."""

from solver.compilation import inlined, unsigned
from solver.instance.instance import FIRST_WINDOW, LAST_WINDOW, POSITION, STEP, Instance


@inlined
def window_at(instance: Instance, crossing: int, delay: int) -> int:
    """The window that a crossing enters at a delay."""
    table, row = instance.crossing, unsigned(crossing)
    position = table[row, POSITION] + delay * table[row, STEP]
    return int(min(max(position, table[row, FIRST_WINDOW]), table[row, LAST_WINDOW]))


@inlined
def cost_at(instance: Instance, flight: int, path: int, delay: int) -> float:
    """What a flight pays for a path and a delay, in a stage that is certain."""
    waiting = instance.weight[unsigned(flight)] * instance.delay_cost[unsigned(delay)]
    return float(waiting + instance.path_cost[unsigned(path)])
