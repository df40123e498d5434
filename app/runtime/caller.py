"""The identity of the API key that made a request."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Caller:
    """An API key, without its secret.

    Attributes:
        owner: The name of the key whose jobs it may use.
        carrier: For a carrier key, the carrier to whose flights it is restricted.
    """

    owner: str
    carrier: str | None = None

    @property
    def name(self) -> str:
        """The key's name, such as `faa` or `faa/DL`."""
        return self.owner if self.carrier is None else f"{self.owner}/{self.carrier}"
