"""What a message costs, and the rules by which messages are made and forwarded."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Radio:
    """The radio that every sensor carries. The sink has the same range and unlimited energy."""

    range: float = 25.0  # m, in the open
    send: float = 5.0e-4  # J/bit
    receive: float = 2.5e-4  # J/bit
    message_bits: int = 1000
    path_loss_exponent: float = 3.0
    wall_loss: float = 0.0  # dB for each wall

    @property
    def send_cost(self) -> float:
        """Return the joules spent on sending one message."""
        return self.send * self.message_bits

    @property
    def receive_cost(self) -> float:
        """Return the joules spent on receiving one message."""
        return self.receive * self.message_bits


@dataclass(frozen=True)
class Traffic:
    """Who reports a pixel, and which way its message takes to the sink."""

    reporting: Literal["nearest", "all"] = "nearest"
    routing: Literal["optimal", "corona", "fewest_hops"] = "optimal"
    corona_width: float | None = None  # m; None takes the plan's, or else the radio range
