"""Printing a plan's summary: the paper's Table 1, then tables of FCAs, carriers and resources."""

from collections import Counter
from textwrap import fill

from afp.schema.explicit_form import Json
from app.cli.terminal import Cell, print_table, print_text

TEXT_WIDTH = 100


def print_summary(plan: Json, request: Json) -> None:
    """`request` is as it was given. If it is empty, only what the plan itself names is shown."""
    stages = (plan["initial"], *plan["scenarios"])
    may_hold = (request.get("costs") or {}).get("holding_per_minute") is not None
    may_hold |= any(stage["holding"] for stage in stages)
    _print_headline(plan, may_hold)
    _print_stages(plan, bool(request.get("scenarios")) or any(s["id"] for s in stages), may_hold)
    entered = {e["fca_id"]: None for row in plan["initial"]["dispositions"] for e in row["entries"]}
    if request.get("fcas"):
        _print_fcas(plan, [fca.get("id") or fca["airport"] for fca in request["fcas"]], may_hold)
    elif len(entered) > 1:
        _print_fcas(plan, list(entered), may_hold)
    _print_resources(plan["resources"])


def print_saving(plan: Json, saving: Json | None) -> None:
    """Print the end of the summary: the `saving`, if there is one, and the carriers' costs."""
    if saving:
        print_text(f"\n{_describe_saving(saving)}")
    if saving and saving["note"]:
        print_text(fill(saving["note"], TEXT_WIDTH, initial_indent="  ", subsequent_indent="  "))
    _print_carriers(plan["fairness"], saving)


def _describe_saving(saving: Json) -> str:
    baseline, amount = "ration by schedule with reroutes", saving["saving"]
    if saving["rival_expected_cost"] is None:
        return f"Saving: not computed, because {baseline} could not be scored"
    if amount is None:
        return f"Saving: none is proven on {baseline}"
    share = "" if saving["share"] is None else f" ({saving['share']:.1%})"
    if saving.get("is_lower_bound"):
        return f"Saving: at least {amount:,.2f}{share} on {baseline}"
    cost = saving["rival_expected_cost"]
    return f"Saving: {amount:,.2f}{share} on {baseline}, which costs {cost:,.2f}"


def _print_headline(plan: Json, may_hold: bool) -> None:
    holding = f", {sum(_expected_holding(plan).values()):,.0f} holding" if may_hold else ""
    dispositions, fairness = plan["initial"]["dispositions"], plan["fairness"]
    exempt = sum(disposition["exempt"] for disposition in dispositions)
    verdict = "Optimal plan" if plan["status"] == "optimal" else "Feasible plan, not proven optimal"
    timeout = "; time limit reached" if plan.get("time_limit_reached") else ""
    print_text(
        f"{verdict}: expected cost {plan['expected_cost']:.2f} "
        f"(bound {plan['lower_bound']:.2f}, gap {plan['gap']:.3%}{timeout})\n"
        f"Flights: {len(dispositions):,} affected, {exempt:,} of them exempt; "
        f"{len(plan['unaffected']):,} unaffected\n"
        f"Expected minutes: {plan['expected_ground_delay_minutes']:,.0f} on the ground, "
        f"{plan['expected_extra_air_minutes']:,.0f} extra in the air{holding}\n"
        f"Initial plan: {describe_delays(plan['initial']['advisory'])}, "
        f"95th percentile {fairness['p95_delay_minutes']:,.0f} min"
    )


def describe_delays(advisory: Json) -> str:
    """A stage's advisory metrics, in one line."""
    return (
        f"{advisory['delayed_flights']:,} delayed, {advisory['rerouted_flights']:,} rerouted; "
        f"average delay {advisory['average_delay_minutes']:,.1f} min, "
        f"longest {advisory['longest_delay_minutes']:,.0f} min"
    )


def _expected_holding(plan: Json) -> dict[str, float]:
    """Minutes by FCA id, for each FCA that has holding in any stage."""
    minutes: dict[str, float] = {}
    for stage in (plan["initial"], *plan["scenarios"]):
        for each in stage["holding"]:
            share = stage["probability"] * each["holding_minutes"]
            minutes[each["fca_id"]] = minutes.get(each["fca_id"], 0.0) + share
    return minutes


def _print_stages(plan: Json, is_tree: bool, may_hold: bool) -> None:
    scenarios = plan["scenarios"]
    # The day is shown only where the times alone would be ambiguous.
    shown = slice(11, 16) if len({stage["time"][:10] for stage in scenarios}) < 2 else slice(5, 16)
    times = [stage["time"][shown].replace("T", " ") + "Z" for stage in scenarios]
    chance, routes = "Probability", {"Primary": "primary", "Secondary": "secondary"}
    if is_tree:
        # Names take width, so a tree's table is terser. The other flights are on their primaries.
        chance, routes = "Chance", {"Re-\nrouted": "secondary"}
        title = "Outcome for each scenario (if none comes true, the initial plan is flown)"
        headers, initial = ["Scenario", "Known\nat", "After"], ["initial plan", "", ""]
        names = [
            [stage["id"] or "(no id)", time, stage["after"] or ""]
            for stage, time in zip(scenarios, times, strict=True)
        ]
    else:
        title = "Outcome for each clearance time (if the weather lasts, the initial plan is flown)"
        headers, initial, names = ["Clears"], ["lasts"], [[time] for time in times]
    minutes = {"Ground": "ground_delay_minutes", "Air": "extra_air_minutes"}
    minutes |= {"Holding": "holding_minutes"} if may_hold else {}
    routes |= {"Hybrid": "hybrid"}
    print_table(
        title,
        [
            *(*headers, chance, "Cost"),
            *(f"{kind}\nminutes" for kind in minutes),
            *routes,
        ],
        (
            [
                *name,
                float(stage["probability"]),
                float(stage["cost"]),
                *(round(stage[field]) for field in minutes.values()),
                *(stage[f"{route}_flights"] for route in routes.values()),
            ]
            for name, stage in zip([*names, initial], [*scenarios, plan["initial"]], strict=True)
        ),
    )
    if scenarios:
        _print_recourse(scenarios, headers[:2], [name[:2] for name in names])


def _print_recourse(scenarios: list[Json], headers: list[str], names: list[list[str]]) -> None:
    print_table(
        "Recourse, and what it saves on the initial plan",
        [
            *headers,
            *("Released\nearly", "Saving"),
            *("Reverted\nto primary", "Saving"),
            *("On a\nhybrid", "Saving"),
        ],
        (
            [
                *name,
                *(stage["released_flights"], float(stage["release_saving"])),
                *(stage["reverted_flights"], float(stage["revert_saving"])),
                *(stage["hybrid_flights"], float(stage["hybrid_saving"])),
            ]
            for name, stage in zip(names, scenarios, strict=True)
        ),
    )


def _print_fcas(plan: Json, fca_ids: list[str], may_hold: bool) -> None:
    stages, expected = (plan["initial"], *plan["scenarios"]), _expected_holding(plan)
    entries = [
        Counter(entry["fca_id"] for row in stage["dispositions"] for entry in row["entries"])
        for stage in stages
    ]

    def row(name: str) -> list[Cell]:
        mean = sum(s["probability"] * n[name] for s, n in zip(stages, entries, strict=True))
        held = (h["holding_minutes"] for s in stages for h in s["holding"] if h["fca_id"] == name)
        holding = [round(expected.get(name, 0)), round(max(held, default=0))]
        return [name, entries[0][name], float(mean), *(holding if may_hold else ())]

    holding_headers = ["Expected holding\nminutes", "Most in\nany stage"] if may_hold else []
    headers = ["FCA", "Initial\nentries", "Expected\nentries", *holding_headers]
    print_table("By FCA", headers, map(row, fca_ids))


def _print_carriers(fairness: Json, saving: Json | None) -> None:
    if not any(share["carrier"] for share in fairness["carriers"]):
        return
    title = "By carrier"
    headers = ["Carrier", "Flights", "Initial ground\nminutes", "Reroutes", "Expected\ncost"]
    rows: list[list[Cell]] = [
        [
            share["carrier"] or "(none)",
            share["flights"],
            round(share["ground_delay_minutes"]),
            share["reroutes"],
            float(share["expected_cost"]),
        ]
        for share in fairness["carriers"]
    ]
    if saving and any(each["rival_expected_cost"] is not None for each in saving["carriers"]):
        title += ", against ration by schedule with reroutes"
        headers += ["Rationed,\nwith reroutes", "Ratio"]
        for row, baseline in zip(rows, saving["carriers"], strict=True):
            row += [baseline["rival_expected_cost"], baseline["cost_ratio"]]
    # `max_carrier_cost_ratio` is measured against rationing with no reroutes.
    headers += ["Rationed,\nno reroutes", "Ratio"]
    for row, share in zip(rows, fairness["carriers"], strict=True):
        ratio = share["cost_ratio"]
        row += [float(share["schedule_order_cost"]), None if ratio is None else float(ratio)]
    print_table(title, headers, rows)


def _print_resources(resources: list[Json]) -> None:
    if resources:
        print_table(
            "Resources, in the initial plan",
            [
                "Resource",
                "Entries",
                "Windows\nused",
                "Windows\nfull",
                "Most in\na window",
                "Its\ncapacity",
            ],
            map(_resource_row, resources),
        )


def _resource_row(load: Json) -> list[Cell]:
    used = [window for window in load["windows"] if window["initial"]]
    busiest: Json = max(used, key=lambda window: window["initial"], default={})
    return [
        load["resource_id"],
        sum(window["initial"] for window in used),
        len(used),
        sum(window["initial"] >= window["capacity"] for window in used),
        busiest.get("initial", 0),
        busiest.get("capacity"),
    ]
