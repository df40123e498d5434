"""The examples, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from afp.examples.network import network_request
from afp.examples.paper import paper_request
from afp.examples.storm import storm_request


@dataclass(frozen=True, slots=True)
class Example:
    """A named example. Calling it generates a new copy of its request."""

    description: str
    generate: Callable[[], dict[str, Any]]

    def __call__(self) -> dict[str, Any]:
        return self.generate()


EXAMPLES: dict[str, Example] = {
    "storm": Example(
        "A line of storms over the Ohio valley: 1,000 flights between real airports, on a "
        "made-up schedule.",
        storm_request,
    ),
    "paper": Example(
        "The paper's experiment: 200 flights and three clearance times, with no geography.",
        paper_request,
    ),
    "paper-no-hybrid": Example(
        "The paper's experiment without hybrid routes.", partial(paper_request, hybrid=False)
    ),
    "paper-no-reroute": Example(
        "The paper's experiment with ground delay alone.", partial(paper_request, reroute=False)
    ),
    "network": Example(
        "Two FCAs side by side and Newark behind them, under storms that may ease, worsen or "
        "outlast their forecast: 500 flights on a made-up schedule.",
        network_request,
    ),
}
