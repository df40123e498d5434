"""What differs between two explicit requests, apart from their flights and their names."""

from collections.abc import Iterator
from dataclasses import replace

from afp.analysis.diff.differences import (
    Clock,
    Described,
    Difference,
    field_differences,
    percentage,
    plain,
    simplest_rate,
    without,
)
from afp.analysis.diff.forecast_inputs import forecast_differences
from afp.schema.errors import pointer_to
from afp.schema.explicit_form import Json, written_fcas
from afp.schema.request import DEFAULT_FCA_ID, Costs, Options, Routing

_COSTS = {
    "ground_per_minute": Described("Cost of a minute on the ground"),
    "air_per_minute": Described("Cost of an extra minute in the air"),
    "holding_per_minute": Described("Cost of a minute of holding"),
}
_OPTIONS = {
    "max_minutes_behind_schedule_order": Described("Most minutes behind schedule order"),
    "max_carrier_cost_ratio": Described("Cap on a carrier's cost ratio"),
    "delay_exponent": Described("Delay exponent"),
    "reroute": Described("Reroutes allowed"),
    "hybrid": Described("Hybrids allowed"),
    "hold_on_alternates": Described("Ground delay on alternates allowed"),
    "free_recourse": Described("Any scenario may delay or reroute"),
    "notice_minutes": Described("Minutes of notice"),
    "time_limit_seconds": Described("Time limit in seconds"),
    "relative_gap": Described("Gap accepted", percentage),
    "method": Described("Method"),
    "ignore_later_flights": Described("Later flights use no capacity"),
}
_ROUTING = {
    "tip_rate": Described("Reroutes an hour past each tip"),
    "margin_nm": Described("Margin around FCAs in NM"),
    "max_extra_minutes": Described("Longest way around in minutes"),
    "published_routes": Described("Published routes"),
}
_EXEMPTIONS = {
    "beyond_nm": Described("Exempt beyond NM"),
    "origins": Described("Exempt origins"),
    "except_origins": Described("Origins that are not exempt"),
}
_RESOURCE = {
    "rate": Described("Rate"),
    "window_minutes": Described("Window in minutes"),
    "geometry": Described("Shape", bulky=True),
}
# A request that an earlier release stored lacks the newer defaults.
_SECTIONS = {
    "costs": (_COSTS, Costs().model_dump()),
    "options": (_OPTIONS, Options().model_dump()),
    "routing": (_ROUTING, Routing().model_dump() | {"published_routes": False}),
    "exemptions": (_EXEMPTIONS, {}),
}
_COMPARED_APART = (
    *("name", "fca", "fcas", "clearance", "scenarios", "resources", "airports", "flights"),
    *("computed_planning_time", "forecast_time"),
    *_SECTIONS,
)

FcaPair = tuple[str, Json | None, Json | None]
"""An FCA's pointer, and the FCA in each request that has it."""


def clock_of(a: Json, b: Json) -> Clock:
    """It leaves out the day on which both programs start, if they share one."""
    first, second = (min(fca["start"] for fca in written_fcas(each))[:10] for each in (a, b))
    return Clock(first if first == second else None)


def program_differences(a: Json, b: Json) -> list[Difference]:
    """The differences, with the derived ones last. The order of lists does not count."""
    clock = clock_of(a, b)
    fields = {
        "planning_time": Described("Planning time", clock.time),
        "slot_minutes": Described("Slot in minutes"),
    }
    old, new = (without(each, *_COMPARED_APART) for each in (a, b))
    found = [
        *field_differences("", old, new, fields),
        *_fca_differences(a, b, clock),
        *forecast_differences(a, b, clock),
    ]
    for name, (described, defaults) in _SECTIONS.items():
        old, new = (_in_order(defaults | (each.get(name) or {})) for each in (a, b))
        found += field_differences(f"/{name}", old, new, described, "", _is_set_by_release)
    found += _resource_differences(a, b, any(map(moves_tips, found)))
    found += _airport_differences(a.get("airports") or {}, b.get("airports") or {})
    return sorted(found, key=lambda each: each.derived)


def _is_set_by_release(field_name: str) -> bool:
    return field_name == "ignore_later_flights"


def paired_fcas(a: Json, b: Json) -> list[FcaPair]:
    """FCAs matched by id. If each request has only one, those two match whatever their ids."""
    old, new = (
        {
            fca.get("id") or DEFAULT_FCA_ID: ("/fca" if each.get("fca") else f"/fcas/{n}", fca)
            for n, fca in enumerate(written_fcas(each))
        }
        for each in (a, b)
    )
    if len(old) == len(new) == 1:
        old = dict(zip(new, old.values(), strict=True))
    return [
        (pointer, old[name][1] if name in old else None, new[name][1] if name in new else None)
        for name, (pointer, _) in (old | new).items()
    ]


def moves_tips(difference: Difference) -> bool:
    """Whether it can add, remove or change the resources that `tip_rate` makes."""
    section, *rest = difference.pointer.split("/")[1:]
    if section not in ("fca", "fcas"):
        return section == "routing"
    return rest[section == "fcas" :] in ([], ["geometry"], ["id"])


def _fca_differences(a: Json, b: Json, clock: Clock) -> Iterator[Difference]:
    fields = {
        "reduced_rate": Described("Reduced rate", clock.rate),
        "nominal_rate": Described("Nominal rate"),
        "cleared_rate": Described("Cleared rate"),
        "reserve_rate": Described("Reserve", clock.rate),
        "start": Described("Start", clock.time),
        "end": Described("End", clock.time),
        "recovery_minutes": Described("Recovery in minutes"),
        "window_minutes": Described("Window in minutes"),
        "id": Described("Name of the FCA"),
        "geometry": Described("Shape", bulky=True),
        "floor_ft": Described("Floor in feet"),
        "ceiling_ft": Described("Ceiling in feet"),
        "superseded_rates": Described("Superseded rates", bulky=True),
    }
    pairs = paired_fcas(a, b)
    for pointer, old, new in pairs:
        name = (new or old or {}).get("id") or DEFAULT_FCA_ID
        if old and new:
            derived = {"superseded_rates"}
            if all(fca["cleared_rate"] == fca["nominal_rate"] for fca in (old, new)):
                derived.add("cleared_rate")
            if not any("window_minutes" in fca for fca in (old, new)):
                derived.add("window_minutes")
            if all("computed_recovery_minutes" in fca for fca in (old, new)):
                derived.add("recovery_minutes")
            whose = f" at {name}" if len(pairs) > 1 else ""
            versions = _normalise_input_form(old, a), _normalise_input_form(new, b)
            yield from field_differences(pointer, *versions, fields, whose, derived.__contains__)
        elif fca := old or new:
            rate = clock.rate(simplest_rate(fca["reduced_rate"], fca["start"]) or 0)
            words = f"{clock.time(fca['start'])} to {clock.time(fca['end'])}, rate {rate}"
            yield _only_in_one(pointer, f"FCA {name}", without(fca, "geometry"), words, bool(old))


def _normalise_input_form(fca: Json, request: Json) -> Json:
    rates = ("reduced_rate", "reserve_rate")
    return without(fca, "computed_recovery_minutes") | {
        **{name: simplest_rate(fca.get(name), fca["start"]) for name in rates},
        "id": fca.get("id") or DEFAULT_FCA_ID,
        "window_minutes": fca.get("window_minutes") or request["slot_minutes"],
        "scope": _in_order(fca.get("scope") or {}) or None,
    }


def _in_order(record: Json) -> Json:
    """The record with its lists of airports sorted."""
    return {name: sorted(v) if isinstance(v, list) else v for name, v in record.items()}


def _resource_differences(a: Json, b: Json, tips_move: bool) -> Iterator[Difference]:
    old, new = (
        {r["id"]: (f"/resources/{n}", r) for n, r in enumerate(each["resources"])}
        for each in (a, b)
    )
    for name, (pointer, resource) in (old | new).items():
        versions = [(side[name][1], each) for side, each in ((old, a), (new, b)) if name in side]
        derived = tips_move and all(
            "source" in version and version["rate"] == each["routing"].get("tip_rate")
            for version, each in versions
        )
        if len(versions) == 2:
            before, after = (without(version, "source") for version, _ in versions)
            found = list(field_differences(pointer, before, after, _RESOURCE, f" at {name}"))
        else:
            value, words = without(resource, "geometry"), f"rate {plain(resource['rate'])}"
            found = [_only_in_one(pointer, f"Resource {name}", value, words, name in old)]
        yield from (replace(each, derived=derived) for each in found)


def _airport_differences(a: Json, b: Json) -> Iterator[Difference]:
    for code in sorted(a | b):
        if (old := a.get(code)) != (new := b.get(code)):
            a_text, b_text = (plain(each or {}) for each in (old, new))
            pointer = pointer_to(("airports", code))
            yield Difference(pointer, f"Position of {code}", old, new, a_text, b_text)


def _only_in_one(pointer: str, label: str, value: Json, words: str, is_in_a: bool) -> Difference:
    if is_in_a:
        return Difference(pointer, label, value, None, words, "none")
    return Difference(pointer, label, None, value, "none", words)
