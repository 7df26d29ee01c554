"""What ground risk and noise add to a day of 10,000 orders, and what a national raster adds to a local one.

python benchmarks/impact.py DATA_FOLDER

Each figure is of a whole `dronegis run` in Porto Alegre, with saving and the map. The city and the compiled code
are already in the cache. Risk and noise together must add under 10 s and 300 MB.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.transform import from_origin
from rasterio.windows import Window

DAY = {"demand.orders": 10_000, "demand.orders_per_hour": 1250, "depots.count": 16, "drones.count": 200}
IMPACT = {
    "drones.size_m": 1,
    "drones.top_speed_kmh": 80,
    "drones.noise_sel_db": 69.1,
    "drones.noise_height_m": 100,
}
CITY_CORNER = (-51.4, -29.9)
CITY_DEGREES = 0.4
BRAZIL_DEGREES = 40


def measure(
    label: str, folder: Path, city: Path, keys: dict[str, Any]
) -> tuple[float, float, dict[str, Any]]:
    """Run dronegis in a process of its own. Print and return its processor seconds and peak MB, and its summary."""
    settings = [f"--set={key}={value}" for key, value in keys.items()]
    process = subprocess.Popen(
        [sys.executable, "-m", "dronegis", "run", f"--city={city}", f"--out={folder / 'run'}", *settings],
        env=os.environ | {"DRONEGIS_CACHE": str(folder / "cache")},
        stdout=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{label} failed")
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    map_mb = (folder / "run" / "map.html").stat().st_size / 1e6
    print(f"{label:<18} {seconds:6.1f} s {megabytes:6.0f} MB, map {map_mb:.1f} MB", flush=True)
    return seconds, megabytes, json.loads((folder / "run" / "summary.json").read_text())


def write_raster(path: Path, cells_per_degree: int, side_degrees: float) -> float:
    """Write a square GeoTIFF with gentle waves around the city, and return the MB that it takes if read whole.

    The city is in its south-east corner. The other tiles are not stored, so that the file is quick to write.
    """
    side, city_side = round(side_degrees * cells_per_degree), round(CITY_DEGREES * cells_per_degree)
    beyond = side_degrees - CITY_DEGREES
    transform = from_origin(CITY_CORNER[0] - beyond, CITY_CORNER[1] + beyond, *[1 / cells_per_degree] * 2)
    wave = np.sin(np.linspace(0, 60, city_side, dtype=np.float32))
    layout = {"tiled": True, "sparse_ok": True, "compress": "deflate", "bigtiff": "yes"}
    with rasterio.open(
        path, "w", "GTiff", side, side, 1, "EPSG:4326", transform, "float32", -9999, **layout
    ) as raster:
        window = Window(side - city_side, side - city_side, city_side, city_side)
        raster.write(40 + 30 * np.outer(wave, wave), 1, window=window)
    return 4 * side**2 / 1e6


def risk_and_noise(folder: Path, city: Path, population: Path) -> None:
    """Compare a day with no population, one whose demand follows it, and that day with risk and noise."""
    people = DAY | {"demand.population": population}
    measure("(filling the cache)", folder, city, people | IMPACT | {"demand.orders": 100})
    plain_s, plain_mb, _ = measure("plain day", folder, city, DAY)
    people_s, people_mb, _ = measure("with population", folder, city, people)
    seconds, megabytes, summary = measure("and risk and noise", folder, city, people | IMPACT)
    print(f"{summary['delivered_by_drone']:,} deliveries by drone, {summary['drone_km']:,.0f} km flown")
    print(f"class {summary['ground_risk_class']}, up to {summary['noise_dnl_max']:.1f} dB")
    print(f"added to the day with population: {seconds - people_s:.1f} s, {megabytes - people_mb:.0f} MB")
    print(f"added to the plain day:           {seconds - plain_s:.1f} s, {megabytes - plain_mb:.0f} MB")


def over_terrain(folder: Path, city: Path, population: Path, elevation: Path) -> None:
    """Compare a day over terrain whose demand follows the population with that day with risk and noise."""
    keys = DAY | {"demand.population": population, "area.elevation": elevation}
    measure("(filling the cache)", folder, city, keys | IMPACT | {"demand.orders": 100})
    plain_s, plain_mb, _ = measure("with terrain", folder, city, keys)
    seconds, megabytes, _ = measure("and risk and noise", folder, city, keys | IMPACT)
    print(f"added to the day with terrain:    {seconds - plain_s:.1f} s, {megabytes - plain_mb:.0f} MB")


def national_rasters(folder: Path, city: Path) -> None:
    """Compare a short run on rasters of the city with one on rasters of Brazil's size that hold the same values."""
    keys = {
        "demand.orders": 100,
        "area.elevation": folder / "m.tif",
        "demand.population": folder / "people.tif",
    }
    for label, side_degrees in (
        ("(filling the cache)", CITY_DEGREES),
        ("local rasters", CITY_DEGREES),
        ("national rasters", BRAZIL_DEGREES),
    ):
        whole_mb = write_raster(folder / "m.tif", 3600, side_degrees)
        whole_mb += write_raster(folder / "people.tif", 1200, side_degrees)
        *_, summary = measure(label, folder, city, keys)
        print(
            f"{'':<18} {whole_mb:,.0f} MB if read whole; {summary['population']:,.0f} people, "
            f"{summary['drone_energy_kwh']:.3f} kWh"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "data", type=Path, help="the folder with Porto Alegre's files in osm/, population/ and terrain/"
    )
    data = parser.parse_args().data.resolve()
    with tempfile.TemporaryDirectory() as name:
        porto_alegre = data / "osm" / "porto-alegre.osm.pbf"
        hexagons = data / "population" / "porto-alegre.csv"
        risk_and_noise(Path(name), porto_alegre, hexagons)
        over_terrain(Path(name), porto_alegre, hexagons, data / "terrain" / "porto-alegre.tif")
        national_rasters(Path(name), porto_alegre)
