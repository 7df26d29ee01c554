import pytest

from dronegis import load_scenario
from dronegis.sim.world import World


@pytest.mark.parametrize(
    "key",
    [
        "demand.file",
        "depots.file",
        "trucks.travel_table",
        "airspace.no_fly",
        "area.file",
        "area.boundary",
        "area.elevation",
    ],
)
def test_a_world_is_not_shared_once_its_file_is_edited_or_gone(tmp_path, key):
    path = tmp_path / "input.csv"
    path.write_text("lon,lat\n26.95,60.53\n")
    scenario = load_scenario().with_values({key: [path] if key == "airspace.no_fly" else path})
    first = World.key_of(scenario)
    assert World.key_of(scenario) == first
    path.write_text("lon,lat\n26.95,60.53\n26.96,60.53\n")
    edited = World.key_of(scenario)
    path.unlink()
    assert len({first, edited, World.key_of(scenario)}) == 3


def test_drones_that_climb_differently_share_a_world_only_without_terrain():
    flat = load_scenario()
    hilly = flat.with_values({"area.elevation": "hills.tif"})
    slower = {"drones.climb_m_per_s": 1}
    assert World.key_of(flat.with_values(slower)) == World.key_of(flat)
    assert World.key_of(hilly.with_values(slower)) != World.key_of(hilly)
    assert World.key_of(hilly.with_values({"drones.count": 3})) == World.key_of(hilly)
