"""One measured figure, and its target if it has one."""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = ""
    at_least: float = -inf
    at_most: float = inf

    @property
    def is_met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        bounds = {"at least": self.at_least, "at most": self.at_most}
        targets = [f"{words} {bound:g}" for words, bound in bounds.items() if abs(bound) < inf]
        verdict = f"{targets[0]}: {'met' if self.is_met else 'MISSED'}" if targets else ""
        return f"  {self.name:58}{round(self.value, 2):9g} {self.unit:4}{verdict}".rstrip()
