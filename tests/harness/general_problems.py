"""Problems of the general model, drawn from a seed, with any mix of its features."""

import random

from solver import (
    Alternate,
    Costs,
    Crossing,
    Fca,
    Flight,
    Hybrid,
    Options,
    Problem,
    RateStep,
    Resource,
    ResourceUse,
    Scenario,
)
from tests.harness.problems import at

FEATURES = (
    "several_fcas",
    "wide_windows",
    "narrow_windows",
    "different_starts",
    "tree",
    "worsening",
    "stepped_forecasts",
    "simultaneous_siblings",
    "zero_probability",
    "probabilities_sum_to_one",
    "route_crossings",
    "hold_on_alternates",
    "free_recourse",
    "notice",
    "holding",
    "weights",
    "exemptions",
    "planning_time",
    "resources",
    "relative_costs",
    "delay_exponent",
    "schedule_order_limit",
    "carrier_cap",
    "unlimited_delay",
)


def random_features(seed):
    """About two fifths of the features.

    With all of them on, some hide others: holding lifts the FCAs' limits, and free recourse leaves
    no scenario protected. A random mix also tries each without those.
    """
    draw = random.Random(f"features {seed}")
    return tuple(name for name in FEATURES if draw.random() < 0.4)


def random_general_problem(seed, features=FEATURES, flights=4, slots=5, scenarios=3):
    """A crowded problem that uses the named features. Some of these problems have no plan.

    With no feature it has one FCA, scenarios that only raise its rate, and a `max_delay_minutes`
    for each flight. The defaults suit brute force, and `flights=40, slots=24` is mid-sized.

    Args:
        seed: The same arguments give the same problem.
        features: Names from FEATURES.
        flights: How many flights there are.
        slots: About how many slots the weather lasts.
        scenarios: The most scenarios that there may be.
    """
    if unknown := set(features) - set(FEATURES):
        raise ValueError(f"unknown features: {sorted(unknown)}")
    return _Generator(seed, frozenset(features), flights, slots).problem(scenarios)


class _Generator:
    """Times are minutes after the earliest FCA's start."""

    def __init__(self, seed, features, flights, slots):
        self.draw = random.Random(f"{seed} {sorted(features)}")
        self.on, self.count = features, flights
        self.slot = self.draw.choice([2, 4, 5])
        self.span = slots * self.slot
        self.demand = flights / self.span * 60
        several = features & {"several_fcas", "different_starts"}
        self.names = "ABC"[: self.draw.choice([2, 2, 3]) if several else 1]
        self.starts = dict.fromkeys(self.names, 0)
        if "different_starts" in features:
            self.starts |= {name: self.draw.randint(1, 2 * self.slot) for name in self.names[1:]}
        self.ends = {name: self.span + self.draw.choice([-1, 0, 0, 3]) for name in self.names}
        self.now = self.draw.choice([-2, -1, -1, 0]) * self.slot

    def sometimes(self, feature, chance):
        return feature in self.on and self.draw.random() < chance

    def pick(self, feature, values, otherwise):
        return self.draw.choice(values) if feature in self.on else otherwise

    def problem(self, max_scenarios):
        draw, slot = self.draw, self.slot
        fcas = [self.fca(name) for name in self.names]
        draw.shuffle(fcas)
        resources = tuple(
            Resource(name, self.rate([0, 0.3, 0.5, 0.8]), draw.choice([1, 1.5, 3]) * slot)
            for name in ("gap", "tip")
        )
        air = draw.choice([4, 4, 2.5])
        options = Options(
            reroute=draw.random() < 0.95,
            hybrid=draw.random() < 0.95,
            relative_gap=0,
            max_minutes_behind_schedule_order=self.pick(
                "schedule_order_limit", [0, 0, slot, 2.5 * slot], None
            ),
            delay_exponent=self.pick("delay_exponent", [1.3, 2], 1),
            max_carrier_cost_ratio=self.pick("carrier_cap", [0.8, 1, 1, 1.2, 2], None),
            hold_on_alternates="hold_on_alternates" in self.on,
            free_recourse="free_recourse" in self.on,
            notice_minutes=self.pick("notice", [0.5, 1.01, slot, 1.5 * slot], 0),
        )
        return Problem(
            flights=tuple(map(self.flight, range(self.count))),
            slot_minutes=slot,
            planning_time=at(self.now) if "planning_time" in self.on else None,
            costs=Costs(
                draw.choice([1, 1, 0.37]), air, self.pick("holding", [0.8, 1.5, 3, 6], None)
            ),
            options=options,
            resources=resources if "resources" in self.on else (),
            fcas=tuple(fcas),
            scenarios=self.scenarios(fcas, max_scenarios),
        )

    def rate(self, shares_of_demand):
        return round(self.draw.choice(shares_of_demand) * self.demand, 2)

    def fca(self, name):
        draw, start = self.draw, self.starts[name]
        widths = [1.5, 2, 2.25] * ("wide_windows" in self.on)
        widths += [0.5, 0.6, 0.75] * ("narrow_windows" in self.on)
        window = round(draw.choice(widths) * self.slot, 2) if widths else None
        shares = [0, 0.3, 0.45, 0.6, 0.8] if len(self.names) == 1 else [0.2, 0.4, 0.6, 0.8, 1]
        reduced = self.rate(shares)
        if self.sometimes("stepped_forecasts", 0.5):
            change = at(draw.randint(start + 1, self.ends[name] - 1))
            reduced = (RateStep(at(start), reduced), RateStep(change, self.rate(shares)))
        # After the end every window has a slot, so that a flight with no limit on its delay is
        # sure to find slots at all its crossings at once.
        nominal = max(self.rate([1.25, 1.5, 2]), round(60 / (window or self.slot) + 0.005, 2))
        cleared = draw.choice([None, None, self.rate([1.1])])
        return Fca(at(start), at(self.ends[name]), reduced, nominal, cleared, 120, name, window)

    def scenarios(self, fcas, maximum):
        draw = self.draw
        needs_two = self.on & {"tree", "simultaneous_siblings"}
        count = (
            maximum
            if "tree" in self.on
            else draw.randint(min(maximum, 2 if needs_two else 1), maximum)
        )
        weights = [draw.choice([1, 2, 3]) for _ in range(count + 1)]
        if count and "zero_probability" in self.on:
            weights[draw.randint(1, count)] = 0
        if count and "probabilities_sum_to_one" in self.on:
            weights[0], weights[1] = 0, weights[1] or int(not any(weights[1:]))
        highest = {fca.id: max(step.rate for step in fca.reduced_steps) for fca in fcas}
        earliest = self.now if self.on & {"planning_time", "notice", "worsening"} else 0
        last = max(self.ends.values()) - 1
        # Each node is (id, time, depth, parent node, the highest rate of each FCA so far).
        nodes, made = [(None, earliest - 1, 0, None, highest)], []
        for number, weight in enumerate(weights[1:]):
            parents = [node for node in nodes if node[2] < 3 and node[1] < last]
            parent = (
                draw.choice([*parents, parents[-1]]) if self.sometimes("tree", 0.8) else nodes[0]
            )
            time = draw.randint(parent[1] + 1, min(last, max(parent[1], 0) + self.span // 2))
            if number and self.sometimes(
                "simultaneous_siblings", 0.4 if "tree" in self.on else 0.9
            ):
                _, time, _, parent, _ = nodes[-1]
            rates, highest = self.rates(fcas, time, parent[4])
            nodes.append((f"s{number}", time, parent[2] + 1, parent, highest))
            made.append(Scenario(at(time), weight / sum(weights), f"s{number}", parent[0], rates))
        draw.shuffle(made)
        return tuple(made)

    def rates(self, fcas, time, highest):
        """A scenario's rates, and the highest so far. Only `worsening` goes below that."""
        draw, worsens = self.draw, self.sometimes("worsening", 0.6)
        cleared = {fca.id: fca.rate_once_cleared for fca in fcas}
        if not worsens and all(cleared[n] >= highest[n] for n in cleared) and draw.random() < 0.3:
            return None, cleared
        rates, highest = {}, dict(highest)
        for name in draw.sample(self.names, draw.randint(1, len(self.names))):
            if worsens:
                levels = [round(highest[name] * draw.choice([0, 0.3, 0.6]), 2), highest[name]]
            else:
                levels = sorted(round(highest[name] + self.rate([0.2, 0.5, 1]), 2) for _ in "ab")
            rates[name] = levels[0]
            if self.sometimes("stepped_forecasts", 0.8):
                first = max(time, self.starts[name]) + draw.randint(0, self.slot)
                times = (first, first + draw.randint(1, 2 * self.slot))
                rates[name] = tuple(map(RateStep, map(at, times), levels))[: draw.randint(1, 2)]
            highest[name] = levels[1]
        return rates, highest

    def crossings(self, count, earliest):
        """Entries into so many FCAs, one after another from `earliest` minutes on."""
        found, minutes = [], earliest
        for name in self.draw.sample(self.names, min(count, len(self.names))):
            found.append(Crossing(name, round(minutes, 2)))
            minutes += self.draw.choice([0, 0.4, 1, 1.3]) * self.slot
        if found and self.draw.random() < 0.05:
            found.insert(0, Crossing(found[0].fca_id, round(minutes + 1, 2)))
        return tuple(found)

    def flight(self, number):
        draw, slot = self.draw, self.slot
        en_route = draw.choice([0, 0.1, slot, 1.5 * slot, 2.2 * slot])
        due = draw.uniform(-0.02, 0.6) * self.span
        limit = draw.choice([0.3, 0.6, 1, 1.4, 1.4, 1.8]) * self.span
        return Flight(
            f"F{number}",
            at(round(due - en_route + 0.3)),
            alternates=tuple(
                self.alternate(name, en_route) for name in "NS"[: draw.choice([0, 1, 1, 1, 2])]
            ),
            max_delay_minutes=None if self.sometimes("unlimited_delay", 0.7) else round(limit, 1),
            exempt=self.sometimes("exemptions", 0.25),
            cost_weight=self.pick("weights", [0, 0.5, 1, 1, 2, 3.3], 1),
            carrier=draw.choice(["AA", "AA", "UA", "UA", None]),
            crossings=self.crossings(draw.choice([1, 2, 2, 3]), en_route),
        )

    def alternate(self, name, en_route):
        draw, slot = self.draw, self.slot
        extra = draw.choice([0, 1, 1.5, 2, 2, 3, 3, 4.25, 6]) * slot / 4
        crossed = self.pick("route_crossings", [0, 1, 1, 2], 0)
        used = draw.sample(["gap", "tip"], self.pick("resources", [0, 1, 1, 2], 0))
        return Alternate(
            name,
            extra,
            tuple(self.hybrid(en_route, extra) for _ in range(draw.choice([0, 1, 1, 2]))),
            relative_cost_minutes=self.pick("relative_costs", [None, 0, slot / 2, 2 * slot], None),
            uses=tuple(ResourceUse(each, en_route + draw.randint(0, slot)) for each in used),
            crossings=self.crossings(crossed, en_route + draw.choice([0, 0.5, 1, 2]) * slot),
        )

    def hybrid(self, en_route, extra):
        draw = self.draw
        turn = round(draw.uniform(0, en_route + 2 * self.slot), draw.choice([0, 1]))
        # A few state an entry before their turn, which the rules allow within limits.
        earliest = en_route if draw.random() < 0.15 else max(turn, en_route)
        count = self.pick("route_crossings", [0, 1, 1, 2], 1)
        return Hybrid(
            turn,
            None,
            round(extra * draw.choice([0, 0.2, 0.5, 0.8, 1, 1.2]), 2),
            self.crossings(count, earliest + draw.uniform(0, 1.5) * self.slot),
        )
