"""Finding the flight that a change names by its call sign, such as UAL512."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeVar

import solver
from afp.geography.airports import is_same_airport
from afp.program.model import Flight, Program
from afp.schema.errors import RequestError
from afp.schema.revision import RevisionRequest, SubstitutionRequest
from solver.errors import build_error

AnyChanges = TypeVar("AnyChanges", RevisionRequest, SubstitutionRequest)

_DESIGNATORS = """
    AAL=AA AAY=G4 ACA=AC AFR=AF AMX=AM ANA=NH ASA=AS ASH=YV AUA=OS AVA=AV AWI=ZW BAW=BA CMP=CM
    CPA=CX DAL=DL DLH=LH EDV=9E EIN=EI ENY=MQ ETD=EY EZY=U2 FDX=FX FFT=F9 GJS=G7 GTI=5Y HAL=HA
    IBE=IB ICE=FI JAL=JL JBU=B6 JIA=OH JZA=QK KAL=KE KLM=KL MXY=MX NKS=NK PDT=PT POE=PD QFA=QF
    QTR=QR QXE=QX ROU=RV RPA=YX RYR=FR SAS=SK SCX=SY SIA=SQ SKW=OO SWA=WN SWR=LX TAP=TP THY=TK
    TSC=TS UAE=EK UAL=UA UCA=C5 UPS=5X VIR=VS VOI=Y4 VXP=XP WJA=WS
"""
IATA_CODES = dict(pair.split("=") for pair in _DESIGNATORS.split())
"""By ICAO designator, for the main airlines in US airspace."""
_CALL_SIGN = re.compile(r"([A-Z]{3}|[A-Z][A-Z0-9]|[0-9][A-Z]) ?0*([0-9]{1,4})(?![A-Z0-9])")


def resolve_flight_ids(program: Program, changes: AnyChanges) -> AnyChanges:
    """Return `changes` with each call sign that fits one flight replaced by that flight's id.

    Raises:
        RequestError: A call sign fits several flights.
    """
    resolver = _Resolver(program.flights)
    resolved: dict[str, object] = {
        "cancelled": resolver.resolve_all("/cancelled", changes.cancelled)
    }
    if isinstance(changes, RevisionRequest):
        resolved["not_departed"] = resolver.resolve_all("/not_departed", changes.not_departed)
        resolved["flights"] = [
            each.model_copy(
                update={"id": resolver.resolve(f"/flights/{n}/id", each.id, each.origin)}
            )
            for n, each in enumerate(changes.flights)
        ]
    else:
        resolved["swaps"] = [
            resolver.resolve_all(f"/swaps/{n}", pair) for n, pair in enumerate(changes.swaps)
        ]
        resolved["moves"] = [
            move.model_copy(
                update={
                    name: resolver.resolve(f"/moves/{n}/{name}", getattr(move, name))
                    for name in ("flight_id", "slot_of")
                }
            )
            for n, move in enumerate(changes.moves)
        ]
    if resolver.errors:
        raise RequestError(resolver.errors)
    return changes.model_copy(update=resolved)


def to_iata_code(designator: str) -> str:
    """Return the IATA code of an ICAO designator, or else `designator` in upper case."""
    return IATA_CODES.get(code := designator.strip().upper(), code)


def parse_call_sign(flight_id: str) -> tuple[str, str] | None:
    """Return the airline's code and the number with which `flight_id` begins, if it does."""
    call_sign = _CALL_SIGN.match(flight_id.strip().upper())
    return _get_key(call_sign) if call_sign else None


def _get_key(call_sign: re.Match[str]) -> tuple[str, str]:
    return to_iata_code(call_sign[1]), call_sign[2]


class _Resolver:
    def __init__(self, flights: Sequence[Flight]) -> None:
        self._flights, self._ids = flights, {flight.id for flight in flights}
        self._by_call_sign = defaultdict[tuple[str, str], list[Flight]](list)
        self.errors: list[solver.Fault] = []

    def resolve_all(self, pointer: str, names: Sequence[str]) -> list[str]:
        return [self.resolve(f"{pointer}/{index}", name) for index, name in enumerate(names)]

    def resolve(self, pointer: str, name: str, origin: str | None = None) -> str:
        """Return the id that `name` stands for, or `name`. An `origin` tells legs apart."""
        if name in self._ids or not (call_sign := _CALL_SIGN.fullmatch(name.strip().upper())):
            return name
        for flight in () if self._by_call_sign else self._flights:
            own = _CALL_SIGN.match(flight.id.upper())
            # An id such as F102 only looks like a call sign.
            if own and own[1] in (*IATA_CODES, *IATA_CODES.values(), flight.carrier):
                self._by_call_sign[_get_key(own)].append(flight)
        flight_ids = [
            flight.id
            for flight in self._by_call_sign[_get_key(call_sign)]
            if not origin or not flight.origin or is_same_airport(origin, flight.origin)
        ]
        if len(flight_ids) > 1:
            template = "The call sign {value} fits several flights ({flight_ids}); give an id."
            params = {"value": name, "flight_ids": flight_ids}
            self.errors.append(build_error(pointer, "conflict", template, **params))
        return flight_ids[0] if flight_ids else name
