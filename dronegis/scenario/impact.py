"""The `[impact]` table. docs/background/model.md gives the source of each default."""

from pydantic import Field

from dronegis.scenario.section import Latitude, Longitude, Section


class Impact(Section):
    """The factors for reporting CO2 emissions, flights over buildings and noise. They do not affect deliveries."""

    grid_g_per_kwh: float = Field(default=481, ge=0, le=10_000)
    """The emissions of grid electricity, in grams of CO2-equivalent per kWh.

    The default is the world average in 2023.
    """
    charging_efficiency: float = Field(default=0.9, ge=0.01, le=1)
    """The share of the energy taken from the grid that is stored in a battery."""
    truck_g_per_km: float | None = Field(default=None, ge=0, le=100_000, examples=[250])
    """The emissions of a truck that burns fuel, in grams of CO2-equivalent per km.

    If not set, trucks are electric.
    """
    overflight_m: float = Field(default=25, ge=0, le=1000)
    """A flight counts as an overflight of a building if its path passes within this horizontal distance of the
    building, in metres.
    """
    noise_nearest_m: float = Field(default=10, ge=1, le=1000)
    """The least distance between a drone and a listener, in metres. A nearer drone counts as being this far away.

    It limits the noise level at places where drones land or hover.
    """
    noise_places: tuple[tuple[Longitude, Latitude], ...] = Field(default=(), max_length=1000)
    """Places at which the day-night noise level is reported, such as a school, each as `[longitude, latitude]`."""
