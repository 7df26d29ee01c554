"""The base of the four kinds of agent."""

from typing import TYPE_CHECKING, Any

import mesa

if TYPE_CHECKING:
    from dronegis.sim.model import DeliveryModel


class DeliveryAgent(mesa.Agent):
    """A Mesa agent that acts when its events fall due, and not on every step."""

    model: "DeliveryModel"
    _given_pos: Any = None

    @property
    def pos(self) -> tuple[float, float]:
        """Mesa's name for `xy`: where it is now, in metres in the city's projection.

        If you place the agent in a Mesa space of your own, it is the position in that space. The agent does not move.
        """
        return self.xy if self._given_pos is None else self._given_pos

    @pos.setter
    def pos(self, pos: Any) -> None:
        self._given_pos = pos
