"""What was noticed in reading a request's shapes, and the warnings that say so."""

from collections.abc import Collection

from afp.schema.request import Fca, PlanRequest, Resource
from afp.schema.revision import FcaNews, RevisionRequest
from afp.schema.shapes.altitudes import FIELDS
from afp.schema.shapes.read_shape import ReadShape


def shape_warnings(request: PlanRequest) -> list[str]:
    """The warnings about the `geometry` of each of a request's FCAs and resources."""
    holders: dict[str, Fca | Resource] = {"fca": request.fca} if request.fca else {}
    holders |= {f"fcas[{n}]": fca for n, fca in enumerate(request.fcas or ())}
    holders |= {f"resources[{n}]": resource for n, resource in enumerate(request.resources)}
    return [text for owner, holder in holders.items() for text in _warnings(holder, owner)]


def added_shape_warnings(updates: RevisionRequest, added_ids: Collection[str | None]) -> list[str]:
    """The warnings about the `geometry` of each FCA that a revision adds."""
    added = ((n, fca) for n, fca in enumerate(updates.fcas) if fca.id in added_ids)
    return [text for n, fca in added for text in _warnings(fca, f"fcas[{n}]")]


def _warnings(holder: Fca | FcaNews | Resource, owner: str) -> list[str]:
    """A sentence for each repair, and one for a floor or a ceiling that is not applied."""
    if not isinstance(geometry := holder.geometry, ReadShape):
        return []
    warnings = [f"{owner}.geometry {diagnostic}." for diagnostic in geometry.diagnostics]
    altitudes = geometry.altitudes
    given = f"{owner}.geometry gives altitudes ({altitudes.found}), which are not applied"
    if not altitudes.found:
        return warnings
    if isinstance(holder, Resource):
        return [*warnings, f"{given}: a resource has no floor or ceiling."]
    unset = [name for name in FIELDS if getattr(holder, name) is None]
    offers = [f"{owner}.{n} to {altitudes.feet[n]:.0f}" for n in unset if n in altitudes.feet]
    if offers or len(unset) == len(FIELDS):
        settings = " and ".join(offers or (f"{owner}.{name}" for name in unset))
        doubts = f" ({'; '.join(altitudes.doubts)})" if altitudes.doubts else ""
        warnings.append(f"{given}. To apply them, set {settings}{doubts}.")
    return warnings
