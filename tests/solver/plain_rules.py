"""The model's rules, written for brute force: slowly, plainly, and with none of the solver's code.

Times are whole microseconds, which is exact for minutes written with up to seven decimals. In a
revision, the dispositions to which flights are committed are taken to fit the capacity.
"""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import ceil, floor, inf

MINUTE = 60_000_000
HOUR = 60 * MINUTE
RATIONING_SLOTS = 2880


@cache
def exact(number):
    return Fraction(str(number))


@cache
def span(minutes):
    return floor(exact(minutes) * MINUTE)


def instant(timestamp):
    return round(timestamp.timestamp()) * 1_000_000


def rate_at(steps, time):
    return [rate for since, rate in steps if since <= time][-1]


def is_lower(new, old):
    return any(rate_at(new, since) < rate_at(old, since) for since, _ in old + new)


@dataclass(eq=False)
class Node:
    """The initial plan or a scenario. `rates` has each FCA's (since, rate) steps."""

    probability: float
    rates: dict
    parent: "Node | None" = None
    time: float = -inf
    acts: float = -inf
    lowered: frozenset = frozenset()
    children: list = field(default_factory=list)


@dataclass(eq=False)
class Option:
    """One thing that a flight can do. `needs` has (kind, id, window) for each slot it takes."""

    alternate: str | None
    departs: int
    turns: float
    needs: tuple
    cost: float
    hybrid: int | None = None


class PlainRules:
    def __init__(self, problem):
        self.problem, self.options, self.slot = problem, problem.options, span(problem.slot_minutes)
        self.fcas = {fca.id: fca for fca in problem.all_fcas}
        self.start = {name: instant(fca.start) for name, fca in self.fcas.items()}
        self.end = {name: instant(fca.end) for name, fca in self.fcas.items()}
        self.width = {
            name: span(fca.window_minutes or problem.slot_minutes)
            for name, fca in self.fcas.items()
        }
        self.resources = {resource.id: resource for resource in problem.resources}
        self.now = instant(problem.planning_time) if problem.planning_time else -inf
        self.nodes = self._tree()
        self.affected = sorted(
            filter(self._is_affected, problem.flights),
            key=lambda f: (instant(f.departure) + min(self._crossings(f).values()), f.id),
        )
        self.flights = [f for f in self.affected if not self._is_exempt(f)]
        self._exempt = Counter(
            need
            for flight in problem.flights
            if self._is_exempt(flight) or not self._is_affected(flight)
            for need in self._primary(flight, 0).needs
        )
        self._exempt.update(self._reserve())
        self._tables = {}
        self.capacity = cache(self.capacity)
        self.rationed = cache(self.rationed)

    # The tree and its slots

    def _tree(self):
        scenarios = self.problem.all_scenarios
        rates = {name: self._steps(name, [], f.reduced_rate, -inf) for name, f in self.fcas.items()}
        nodes = [Node(max(0, 1 - sum(s.probability for s in scenarios)), rates)]
        self._before = {name: self._superseded(name, nodes[0]) for name in self.fcas}
        named = {}
        for scenario in scenarios:
            parent = nodes[0] if scenario.after is None else named[scenario.after]
            time, old = instant(scenario.time), parent.rates
            given = scenario.rates or {n: f.rate_once_cleared for n, f in self.fcas.items()}
            new = old | {n: self._steps(n, old[n], rate, time) for n, rate in given.items()}
            lowered = frozenset(name for name in self.fcas if is_lower(new[name], old[name]))
            acts = time + span(self.options.notice_minutes)
            named[scenario.id] = Node(scenario.probability, new, parent, time, acts, lowered)
            parent.children.append(named[scenario.id])
            nodes.append(named[scenario.id])
        return nodes

    def _superseded(self, name, root):
        """The root as the last of a chain of scenarios: for the sake of one FCA's slots only."""
        fca, node, time = self.fcas[name], None, -inf
        for old in (*fca.superseded_rates, None):
            steps = self._steps(name, [], old.reduced_rate, -inf) if old else root.rates[name]
            lowered = {name} if node and is_lower(steps, node.rates[name]) else ()
            node = Node(0, {name: steps}, node, time, lowered=frozenset(lowered))
            time = old and instant(old.until)
        return node

    def _reserve(self):
        """A slot for each entry that becomes whole at a constant `reserve_rate`, until `end`."""
        for name, fca in self.fcas.items():
            hours = Fraction(self.end[name] - self.start[name], HOUR)
            for count in range(1, floor(hours * exact(fca.reserve_rate or 0)) + 1):
                whole_at = count * HOUR / exact(fca.reserve_rate)
                yield "fca", name, ceil(whole_at / self.width[name]) - 1

    def _steps(self, name, old, rate, time):
        if isinstance(rate, tuple):
            new = [(instant(step.start), step.rate) for step in rate]
        else:
            new = [(max(time, self.start[name]), rate)]
        steps = [step for step in old if step[0] < new[0][0]] + new
        nominal = (self.end[name], self.fcas[name].nominal_rate)
        return [step for step in steps if step[0] < self.end[name]] + [nominal]

    def _row(self, node, name, window):
        """A window's slots, the slots up to it, its free slots, and the exempt flights left."""
        node = self._before[name] if node is self.nodes[0] else node
        rows, steps = self._tables.setdefault((node, name), []), node.rates[name]
        while len(rows) <= window:
            _, given, _, owed = rows[-1] if rows else (0, 0, 0, 0)
            closes = self.start[name] + (len(rows) + 1) * self.width[name]
            accrued = sum(
                exact(rate) * (min(closes, until) - since)
                for (since, rate), (until, _) in pairwise([*steps, (inf, 0)])
                if since < closes
            )
            capacity = max(0, accrued // HOUR - given)
            if node.parent:
                inherited = self._row(node.parent, name, len(rows))[0]
                if closes <= node.time:
                    capacity = inherited
                elif name not in node.lowered:
                    capacity = max(capacity, inherited)
            owed += self._exempt["fca", name, len(rows)]
            rows.append(
                (capacity, given + capacity, max(0, capacity - owed), max(0, owed - capacity))
            )
        return rows[window]

    def get_capacity(self, node, fca_id, window):
        """Return the entries that the rates allow in a window, before any flight is counted."""
        return self._row(node, fca_id, window)[0]

    def capacity(self, node, need):
        """The slots that exempt flights leave in a window of an FCA or a resource."""
        kind, name, window = need
        if kind == "fca":
            return self._row(node, name, window)[2]
        each = exact(self.resources[name].rate) * exact(self.resources[name].window_minutes) / 60
        return floor(each * (window + 1)) - floor(each * window)

    def holding_cost(self, node, needs):
        """What the queues for these slots cost. Infinite if there is one where none may be."""
        price, counts = self.problem.costs.holding_per_minute, Counter(needs)
        overfull = [need for need, count in counts.items() if count > self.capacity(node, need)]
        if any(price is None or kind == "resource" for kind, _, _ in overfull):
            return inf
        minutes = 0
        for name in {name for _, name, _ in overfull}:
            windows = [window for _, other, window in overfull if other == name]
            window, queue = min(windows), 0
            while queue or window <= max(windows):
                need = ("fca", name, window)
                queue = max(0, queue + counts[need] - self.capacity(node, need))
                minutes += queue * self.width[name] / MINUTE
                window += 1
        return minutes and minutes * price

    # What a flight can do

    def _crossings(self, route):
        short_form = getattr(route, "minutes_to_fca", None)
        if short_form is not None:
            return {next(iter(self.fcas)): span(short_form)}
        latest_first = sorted(route.crossings, key=lambda crossing: -crossing.minutes_to_fca)
        return {crossing.fca_id: span(crossing.minutes_to_fca) for crossing in latest_first}

    def _is_affected(self, flight):
        return any(
            self.start[name]
            <= instant(flight.departure) + after
            < self.end[name] + span(self.fcas[name].min_recovery_minutes)
            for name, after in self._crossings(flight).items()
        )

    def _is_exempt(self, flight):
        return flight.exempt or (instant(flight.departure) < self.now and not flight.issued)

    def is_committed(self, flight):
        issued = flight.issued
        return bool(issued) and (issued.locked or instant(issued.departure) < self.now)

    def is_as_issued(self, flight, option):
        issued = flight.issued
        given = instant(issued.departure), issued.alternate_id, issued.hybrid_index
        return given == (option.departs, option.alternate, option.hybrid)

    def _first_delay(self, flight, time):
        return -(-max(0, time - instant(flight.departure)) // self.slot)

    def _earliest_delay(self, flight):
        earliest = instant(flight.issued.departure) if self.is_committed(flight) else self.now
        return self._first_delay(flight, earliest)

    def _price(self, minutes):
        return self.problem.costs.ground_per_minute * minutes**self.options.delay_exponent

    def _option(self, flight, delay, crossings, route=None, hybrid=None):
        departs = instant(flight.departure) + delay * self.slot
        turn = span(hybrid.divert_after_minutes) if hybrid else inf
        needs = [
            ("fca", name, (departs + after - self.start[name]) // self.width[name])
            for name, after in crossings.items()
            if departs + after >= self.start[name]
        ]
        cost = self._price(delay * self.slot / MINUTE)
        if route:
            for use in route.uses:
                elapsed = departs + span(use.minutes_to_resource) - min(self.start.values())
                window = elapsed // span(self.resources[use.resource_id].window_minutes)
                if span(use.minutes_to_resource) <= turn:
                    needs.append(("resource", use.resource_id, window))
            extra = (hybrid or route).extra_minutes
            if route.relative_cost_minutes is None:
                cost += self.problem.costs.air_per_minute * extra
            else:
                share = extra / route.extra_minutes if route.extra_minutes else 1
                cost += self._price(route.relative_cost_minutes) * share
        weighted = flight.cost_weight * cost
        index = next(n for n, h in enumerate(route.hybrids) if h is hybrid) if hybrid else None
        return Option(route and route.id, departs, departs + turn, tuple(needs), weighted, index)

    def _primary(self, flight, delay):
        return self._option(flight, delay, self._crossings(flight))

    def _hybrids(self, flight, delay, route):
        scheduled, primary = instant(flight.departure), self._crossings(flight)
        limit = inf if flight.max_delay_minutes is None else span(flight.max_delay_minutes)
        for hybrid in route.hybrids:
            turn, allowed = span(hybrid.divert_after_minutes), True
            kept = {name: after for name, after in self._crossings(route).items() if after < turn}
            own = {name: t for name, t in self._crossings(hybrid).items() if name not in kept}
            for name, after in own.items():
                slot = (scheduled + after - self.start[name]) // self.slot + delay
                allowed &= slot >= 0 or after >= turn
                if name in primary:
                    due_slot = (scheduled + primary[name] - self.start[name]) // self.slot
                    allowed &= (slot - due_slot) * self.slot <= limit
            if allowed:
                yield self._option(flight, delay, kept | own, route, hybrid)

    def longest_delay(self, flight):
        """With no limit: past the last change of any kind, and then past every other flight."""
        if flight.max_delay_minutes is not None:
            return span(flight.max_delay_minutes) // self.slot
        quiet = max(
            *self.end.values(),
            *(node.acts for node in self.nodes),
            *(instant((other.issued or other).departure) for other in self.affected),
            self.now,
        )
        spacing = max(max(HOUR / fca.nominal_rate, self.width[n]) for n, fca in self.fcas.items())
        blocked = len(self.problem.flights) * len(self._crossings(flight)) + 2
        return self._first_delay(flight, quiet) + blocked * ceil(spacing / self.slot)

    def all_options(self, flight):
        """Everything that a flight may do in some stage."""
        delays = range(self.longest_delay(flight) + 1)
        options = [self._primary(flight, delay) for delay in delays]
        for route in flight.alternates if self.options.reroute else ():
            held = self.options.hold_on_alternates
            is_kept = self.is_committed(flight) and flight.issued.alternate_id == route.id
            only = self._earliest_delay(flight) if is_kept else self._first_delay(flight, self.now)
            for delay in delays if held else [only]:
                options.append(self._option(flight, delay, self._crossings(route), route))
                options += self._hybrids(flight, delay, route) if self.options.hybrid else ()
        return options

    def initial_options(self, flight, options):
        kept = [o for o in options if flight.issued and self.is_as_issued(flight, o)]
        options = [o for o in options if o.turns == inf and o not in kept]
        if self.is_committed(flight):
            if flight.issued.locked or kept[0].turns < self.now:
                return kept
            choice = kept[0].alternate, kept[0].departs
            return kept + [o for o in options if (o.alternate, o.departs) == choice]
        options += kept
        latest, behind = inf, self.options.max_minutes_behind_schedule_order
        if behind is not None:
            rationed = self.rationed(self.nodes[0])[flight.id].departs
            latest = max(rationed + span(behind), self._rationed_from_now()[flight.id].departs)
            if flight.issued and flight.issued.branch_cost is not None:
                latest = max(latest, instant(flight.issued.departure))
        free_of_limit = not self.options.hold_on_alternates
        return [
            o
            for o in options
            if o.departs >= self.now and (o.departs <= latest or (o.alternate and free_of_limit))
        ]

    def situation(self, node, before):
        """All that matters, in a scenario, of what a flight does in the parent."""
        if before.turns < node.acts or (before.departs < node.acts and before.alternate is None):
            return "committed", before, None
        if before.departs < node.acts:
            return "on an alternate", before.alternate, before.departs
        if node.lowered or self.options.free_recourse:
            return "on the ground", None, None
        return "protected", before.alternate, before.departs

    def recourse(self, node, situation, options):
        """The options that a scenario leaves a flight in some situation."""
        kind, route, departs = situation
        if kind == "committed":
            return [route]
        if kind == "on an alternate":
            same = [o for o in options if o.alternate == route and o.departs == departs]
            return [o for o in same if o.turns >= node.acts]
        later = [o for o in options if o.departs >= node.acts]
        if kind == "on the ground":
            return later
        return [
            o for o in later if (o.departs <= departs if o.alternate == route else not o.alternate)
        ]

    # Ration by schedule

    def _ration(self, node, flight, first, taken):
        last = max(first, self._first_delay(flight, max(self.end.values()))) + RATIONING_SLOTS
        for delay in range(first, last + 1):
            option = self._primary(flight, delay)
            if all(taken[need] < self.capacity(node, need) for need in option.needs):
                taken.update(option.needs)
                return option
        option = self._primary(flight, first)
        option.needs = ()
        return option

    def rationed(self, node):
        """What ration by schedule gives each flight in a stage, by id."""
        given, taken = dict(self.rationed(node.parent)) if node.parent else {}, Counter()
        for option in given.values():
            if option.departs < node.acts or not node.lowered:
                taken.update(option.needs)
        for flight in self.flights:
            before = given.get(flight.id)
            if before is None or before.departs >= node.acts:
                taken.subtract(before.needs if before and not node.lowered else ())
                given[flight.id] = self._ration(
                    node, flight, self._first_delay(flight, node.acts), taken
                )
        return given

    def _rationed_from_now(self):
        """Each committed flight first takes the first free slot from each of its windows on."""
        taken, root = Counter(), self.nodes[0]
        for flight in filter(self.is_committed, self.flights):
            [kept] = [o for o in self.all_options(flight) if self.is_as_issued(flight, o)]
            for kind, name, window in kept.needs:
                while kind == "fca" and taken[kind, name, window] >= self.capacity(
                    root, (kind, name, window)
                ):
                    window += 1
                taken[kind, name, window] += 1
        return {
            flight.id: self._ration(root, flight, self._earliest_delay(flight), taken)
            for flight in self.flights
            if not self.is_committed(flight)
        }

    def carrier_caps(self):
        """The most that each capped carrier may be expected to pay."""
        ratio = self.options.max_carrier_cost_ratio
        capped = [f.carrier for f in self.flights if ratio is not None and not self.is_committed(f)]
        caps = {}
        for carrier in capped:
            flights = [flight for flight in self.flights if flight.carrier == carrier]
            rationed = sum(
                node.probability * self.rationed(node)[flight.id].cost
                for node in self.nodes
                for flight in flights
            )
            promised = sum(flight.issued.branch_cost or 0 for flight in flights if flight.issued)
            caps[carrier] = max(ratio * rationed, promised)
        return caps
