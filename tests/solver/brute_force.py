"""The least expected cost of a tiny problem, by trying plans. It uses none of the solver's code.

In each stage it gives the flights their options one by one, and then does the same in the stage's
children. It drops a branch only when a relaxation shows that the branch cannot do better.

Carrier caps tie the stages together, so a subtree has no single best plan. Its result is every
*bill* that no other beats in all parts. A bill is a tuple: the expected cost, the number of issued
dispositions that are changed, and the expected cost of each capped carrier.
"""

from dataclasses import dataclass
from functools import cache
from math import inf
from operator import add, le

from tests.solver.plain_rules import Option, PlainRules

ROUNDING = 1e-10


@dataclass(eq=False)
class Choice:
    """An option in one stage, as one flight would see it if it flew alone.

    `bill` is for this stage, and `alone` adds the flight's airborne holding. Flights together never
    hold less than the sum of what each would alone. `at_best` is the least expected cost from this
    stage on, and `next` has the flight's menu in each child.
    """

    option: Option
    bill: tuple
    alone: tuple
    at_best: float
    next: tuple


@dataclass(eq=False)
class Menu:
    """A flight's choices in one stage, the most promising first.

    Whichever it takes, it pays at least `minimum` in this stage, and its menu in each child is a
    part of the one in `next`.
    """

    flight: int
    choices: list
    minimum: tuple
    next: tuple


def plus(first, second):
    return tuple(map(add, first, second))


def is_beaten(bill, others, parts=None):
    relaxed = [part + ROUNDING for part in bill[:parts]]
    return any(all(map(le, other, relaxed)) for other in others)


def unbeaten(bills, parts=None):
    kept = []
    for bill in sorted(bills):
        if not is_beaten(bill, kept, parts):
            kept.append(bill)
    return kept


class BruteForce:
    def __init__(self, problem):
        rules = self.rules = PlainRules(problem)
        self.caps = rules.carrier_caps()
        self.limits = (inf, inf, *(cap + 1e-9 * (1 + cap) for cap in self.caps.values()))
        self.zero = (0,) * len(self.limits)
        self.options = [rules.all_options(flight) for flight in rules.flights]
        self.holding_cost = cache(rules.holding_cost)
        for name in ("choice", "menu", "menu_after", "bills"):
            setattr(self, name, cache(getattr(self, name)))

    def best(self):
        """The least cost, which is infinite with no plan, and the fewest changes at that cost."""
        rules, root = self.rules, self.rules.nodes[0]
        menus = tuple(
            self.menu(root, n, tuple(rules.initial_options(flight, self.options[n])))
            for n, flight in enumerate(rules.flights)
        )
        bills = self.bills(root, menus) if all(menus) else []
        minimum = min((bill[0] for bill in bills), default=inf)
        return minimum, min((bill[1] for bill in bills if bill[0] <= minimum + 1e-8), default=0)

    def is_within_caps(self, bill):
        return all(map(le, bill, self.limits))

    def bill(self, node, n, option):
        flight, cost = self.rules.flights[n], node.probability * option.cost
        changed = not node.parent and flight.issued and not self.rules.is_as_issued(flight, option)
        return cost, int(bool(changed)), *(cost * (flight.carrier == name) for name in self.caps)

    def choice(self, node, n, option):
        """None if the option leads to no plan even for this flight alone."""
        holding = self.holding_cost(node, option.needs)
        if holding == inf:
            return None
        situations = ((child, self.rules.situation(child, option)) for child in node.children)
        menus = tuple(self.menu_after(child, n, situation) for child, situation in situations)
        bill = self.bill(node, n, option)
        if not all(menus) or not self.is_within_caps(bill):
            return None
        alone = (bill[0] + node.probability * holding, *bill[1:])
        at_best = alone[0] + sum(menu.choices[0].at_best for menu in menus)
        return Choice(option, bill, alone, at_best, menus)

    def menu_after(self, node, n, situation):
        return self.menu(node, n, tuple(self.rules.recourse(node, situation, self.options[n])))

    def menu(self, node, n, options):
        """None if no option is left."""
        choices = [choice for option in options if (choice := self.choice(node, n, option))]
        if not choices:
            return None
        choices.sort(key=lambda choice: choice.at_best)
        minimum = tuple(map(min, zip(*(choice.alone for choice in choices), strict=True)))
        widest = []
        for position, child in enumerate(node.children):
            menus = {choice.next[position] for choice in choices}
            reached = {choice.option for menu in menus for choice in menu.choices}
            widest.append(self.menu(child, n, tuple(o for o in self.options[n] if o in reached)))
        return Menu(n, choices, minimum, tuple(widest))

    def bills(self, node, menus):
        """The unbeaten bills of a stage and its descendants, given each flight's menu."""
        found, queue = [], sorted(menus, key=self.urgency)
        # At the root the caps are settled, so only the cost and the changes are left to compare.
        parts = None if node.parent else 2

        def bounds(chosen, paid):
            """Bills that no completion can beat. Flights yet to choose get their widest menus."""
            bills, later = [paid], {n: choice.next for n, choice in chosen.items()}
            for menu in queue[len(chosen) :]:
                bills, later[menu.flight] = [plus(bills[0], menu.minimum)], menu.next
            for position, child in enumerate(node.children):
                below = self.bills(child, tuple(later[n][position] for n in range(len(menus))))
                sums = (plus(bill, more) for bill in unbeaten(bills) for more in below)
                bills = list(filter(self.is_within_caps, sums))
            return unbeaten(filter(self.is_within_caps, bills), parts)

        def extend(chosen, own, needs, at_best):
            holding = self.holding_cost(node, needs)
            if holding == inf:
                return
            paid = (own[0] + node.probability * holding, *own[1:])
            hopes = [bill for bill in bounds(chosen, paid) if not is_beaten(bill, found, parts)]
            if len(chosen) == len(queue):
                found[:] = [*hopes, *(bill for bill in found if not is_beaten(bill, hopes, parts))]
                return
            menu = queue[len(chosen)]
            for choice in menu.choices:
                hoped = at_best - menu.choices[0].at_best + choice.at_best
                raised = [(max(bill[0], hoped), *bill[1:]) for bill in hopes]
                if all(is_beaten(bill, found, parts) for bill in raised):
                    return
                more = tuple(sorted(needs + choice.option.needs))
                extend(chosen | {menu.flight: choice}, plus(own, choice.bill), more, hoped)

        extend({}, self.zero, (), sum(menu.choices[0].at_best for menu in menus))
        return unbeaten(found)

    def urgency(self, menu):
        """Flights with few choices go first, and those that can wait for nothing go last."""
        flight = self.rules.flights[menu.flight]
        return not flight.cost_weight and len(menu.choices) > 8, len(menu.choices)
