"""The `[airspace]` table: where drones may not fly."""

from typing import Literal

from pydantic import Field

from dronegis.scenario.section import FilePath, Section


class Airspace(Section):
    """The no-fly zones and the cap on ground risk. This is a planning model, not a flight authorisation."""

    no_fly: tuple[FilePath, ...] = Field(default=(), max_length=1000)
    """Files of no-fly zones: GeoJSON, Esri JSON, GeoPackage, Shapefile, KML, KMZ, OpenAir, ED-269, ED-318 or
    FAA facility maps.
    """
    from_osm: tuple[Literal["aerodrome", "military", "prison"], ...] = ()
    """Types of place on the city's OpenStreetMap map that are also treated as no-fly zones: `aerodrome`,
    `military` or `prison`.
    """
    buffer_m: float = Field(default=0, ge=0, le=50_000)
    """A safety margin that is added around every zone, in metres."""
    open_types: tuple[str, ...] = Field(default=(), max_length=1000)
    """Types of zone in the files that drones may enter, such as `CONDITIONAL`, `REQ_AUTHORIZATION` or `CTR`.
    A zone that its file calls prohibited stays closed.
    """
    open_names: tuple[str, ...] = Field(default=(), max_length=1000)
    """Names or identifiers of zones in the files that drones may enter, for example because you hold an
    authorisation. A zone that its file calls prohibited stays closed.
    """
    highest_ground_m: float = Field(default=8849, ge=-500, le=8849)
    """The elevation of the highest ground that drones fly over, in metres above sea level. A zone whose floor is
    an altitude or a flight level is open only if drones over this ground stay below it. The default is the
    highest ground on Earth. With `area.elevation`, the terrain is used instead.
    """
    max_ground_risk_class: int | None = Field(default=None, ge=1, le=10, examples=[6])
    """The highest intrinsic ground risk class (SORA 2.5) that a flight may have. If not set, there is no cap.

    Places that are too densely populated for it, or whose population is unknown, are closed like no-fly zones. It
    needs a population, `drones.size_m` and `drones.top_speed_kmh`.
    """
    ground_risk_buffer_m: float | None = Field(default=None, ge=0, le=10_000, examples=[150])
    """How far to each side of a track the people on the ground count as overflown and at risk, in metres.

    If not set, it equals `drones.altitude_m`, which is the one-to-one rule of SORA.
    """
