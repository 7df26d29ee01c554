"""The kinds of place that a vehicle goes to. Positions are metres in the city's projection."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True, eq=False)
class Site:
    """A depot, as a policy sees it.

    Attributes:
        index: Its position in `view.depots`.
        name: Its name in results and messages.
        xy: Its position, in metres in the city's projection.
        is_hub: Whether it has no stock of its own, and gets parcels from a warehouse.
    """

    index: int
    name: str
    xy: tuple[float, float]
    is_hub: bool = False

    @property
    def nearest_depot(self) -> "Site":
        """This depot itself. It lets code treat a depot and an order alike."""
        return self

    @property
    def recovery_depot(self) -> "Site":
        """This depot itself, because a drone that is at a depot need not fly on."""
        return self


@dataclass(frozen=True, slots=True, eq=False)
class Pickup:
    """A shop, restaurant or clinic at which parcels are collected. Orders from one position share one pickup.

    Attributes:
        index: Its number. Pickups are counted from 0 as their first orders are placed.
        name: Its name in messages.
        xy: Its position, in metres in the city's projection.
        nearest_depot: The depot nearest to it by air.
    """

    index: int
    name: str
    xy: tuple[float, float]
    nearest_depot: Site

    @property
    def recovery_depot(self) -> Site:
        """The nearest depot at which a drone can land and recharge."""
        return self.nearest_depot


@dataclass(frozen=True, eq=False)
class Order:
    """A parcel that a customer has asked for.

    Attributes:
        index: Its number. Orders are counted from 0 as they are placed.
        xy: The customer's position, in metres in the city's projection.
        weight_kg: The weight of the parcel.
        placed_min: When it was ordered, in minutes from the start of the run.
        deadline_min: When it is due, in minutes from the start of the run. It is infinite if there is no deadline.
        nearest_depot: The depot nearest to the customer by air. To say what a depot is needed for, use
            `loading_depot` or `recovery_depot`.
        id: The user's own name for the order, or "".
        truck_only: Whether a drone must not carry it.
        pickup: Where the parcel is collected, or None if it is at a depot.
        origin: The one depot that has the parcel, if the order names it or a feeder van has taken it there.
        stocked_at: The depots at which the parcel may be loaded. It is None if that is every depot, and empty if
            the order has a pickup.
        ready_min: The minute before which loading cannot begin. A vehicle that is early waits.
        earliest_min: The minute before which the handover cannot begin. A vehicle that is early waits.
        pickup_deadline_min: The minute by which loading should begin at the pickup. It is normally infinite.
        priority: The weight of its lateness, normally 1.
        cheapest_depot: Over uneven terrain, the depot from which its trip costs least. It can differ from
            `nearest_depot`, because a flight and its opposite differ. It is None on flat ground.
    """

    index: int
    xy: tuple[float, float]
    weight_kg: float
    placed_min: float
    deadline_min: float
    nearest_depot: Site
    id: str = ""
    truck_only: bool = False
    pickup: Pickup | None = None
    origin: Site | None = None
    stocked_at: tuple[Site, ...] | None = None
    ready_min: float = 0.0
    earliest_min: float = 0.0
    pickup_deadline_min: float = math.inf
    priority: float = 1.0
    cheapest_depot: Site | None = None

    @property
    def loading_depot(self) -> Site:
        """The nearest depot at which the parcel may be loaded, or the depot nearest to its pickup."""
        if self.cheapest_depot and (self.pickup or self.is_at(self.cheapest_depot)):
            return self.cheapest_depot
        if self.stocked_at is None:
            return self.nearest_depot
        if self.pickup:
            return self.pickup.nearest_depot
        return min(self.stocked_at, key=lambda depot: math.dist(depot.xy, self.xy))

    def is_at(self, place: "Place | None") -> bool:
        """Say whether the parcel may be loaded at a place.

        Args:
            place: A depot or a pickup.

        Returns:
            True if the parcel is there.
        """
        if self.stocked_at is None:
            return isinstance(place, Site)
        return place is self.pickup if self.pickup else place in self.stocked_at

    @property
    def recovery_depot(self) -> Site:
        """The nearest depot at which a drone can land and recharge after this delivery."""
        return self.nearest_depot

    @property
    def name(self) -> str:
        """Its name in messages, such as "order 7"."""
        return f"order {self.id or self.index + 1}"


Place = Site | Pickup | Order
