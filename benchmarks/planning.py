"""The time and memory of `plan` and `compare`, beside the first release, and a check against exhaustive simulation.

python benchmarks/planning.py DATA_FOLDER [PART ...] [--release CHECKOUT]

The part "city" plans 2,000 orders a day in Porto Alegre at the papers' prices. With `--release`, it also times
the code in that folder, which `git worktree add CHECKOUT 569bf93` makes. Run it on an idle machine. Each version
first makes a few small runs, which compile its optimisers and read the map. It needs psutil.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

THIS_VERSION = Path(__file__).resolve().parents[1]
PARTS = ("demo", "realistic", "square", "grid", "city")
REALISTIC = ("meal-delivery", "clinic-to-lab", "parcel-hubs")
CITY = """
format = 1
area.file = {file}
demand = {{ orders_per_hour = 250, hours = 8, profile = [0.6, 0.8, 1.0, 1.4, 1.4, 0.9, 0.9, 1.0] }}
depots.count = 4
drones.count = 12
trucks.count = 1
"""
"""A scenario that sets no price, so that both versions use the papers' prices."""
WARM_UP = """
import sys, dronegis
from dronegis.dispatch.registry import policy_names

scenario = dronegis.load_scenario(sys.argv[1]).with_values({"demand.hours": 1, "demand.orders_per_hour": 40})
for policy in {"balanced", "consolidate", "hybrid", "truck-only", "tandem"}.intersection(policy_names()):
    fleet = {"drones.count": 0, "trucks.count": 3} if policy in ("truck-only", "tandem") else {}
    carried = {"trucks.drones_per_truck": 2} if policy == "tandem" else {}
    dronegis.simulate(scenario.with_values({"dispatch.policy": policy} | fleet | carried))
"""
SAMPLE_S = 0.2
GRID = {"depots.count": [1, 2, 3, 4], "drones.count": list(range(8, 19))}
GRID_TARGETS_MIN = (1.65, 1.8, 2.0, 2.2, 2.5, 3.0, 3.5, 5.0)


class Measurement(NamedTuple):
    """A command's wall-clock time, the peak of its processes' summed resident memory, and its JSON output."""

    seconds: float
    peak_gb: float
    summary: dict[str, Any]


def measure(label: str, *arguments: str, version: Path = THIS_VERSION) -> Measurement:
    """Run a dronegis command, report included, in a new process. Print its time, its memory and its answer."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        command = [sys.executable, "-m", "dronegis", *arguments, "--json"]
        start, peak_bytes = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, env=environment(version), stdout=output)
        while process.poll() is None:
            peak_bytes = max(peak_bytes, resident_bytes(process))
            time.sleep(SAMPLE_S)
        seconds = time.perf_counter() - start
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        found = Measurement(seconds, peak_bytes / 1e9, json.load(output))
    print(f"{label:<24} {seconds:6.1f} s {found.peak_gb:5.2f} GB  {found.summary['answer']}", flush=True)
    return found


def environment(version: Path) -> dict[str, str]:
    """The environment in which Python imports dronegis from a checkout, with bytecode as in an installed package."""
    return {**os.environ, "PYTHONPATH": str(version), "PYTHONDONTWRITEBYTECODE": ""}


def resident_bytes(process: psutil.Process) -> int:
    """The resident memory of a process and its descendants. Libraries that they share are counted for each."""
    total = 0
    with suppress(psutil.NoSuchProcess):
        for each in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += each.memory_info().rss
    return total


def warm_up(scenario: str, version: Path = THIS_VERSION) -> None:
    """Make a small run with each of the planner's policies, so that no compiling or map reading is timed."""
    subprocess.run(
        [sys.executable, "-c", WARM_UP, scenario], cwd=version, env=environment(version), check=True
    )


def city_beside_release(data: Path, release: Path | None) -> None:
    """Time both commands on Porto Alegre, and print how they compare with the release."""
    versions = {"now": THIS_VERSION} | ({"release": release.resolve()} if release else {})
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "porto-alegre.toml")
        scenario.write_text(
            CITY.format(file=json.dumps(str(data.resolve() / "osm" / "porto-alegre.osm.pbf")))
        )
        for version in versions.values():
            warm_up(str(scenario), version)
        for command in ("plan", "compare"):
            now, *others = (
                measure(f"{command}, {name}", command, str(scenario), version=version)
                for name, version in versions.items()
            )
            for before in others:
                print(f"{command} is {before.seconds / now.seconds:.2f} times as fast as in the release")
                if command == "plan":
                    ours, theirs = (each.summary["cost_per_delivery"] for each in (now, before))
                    print(f"a delivery costs ${ours:.3f} against ${theirs:.3f}: {1 - ours / theirs:.1%} less")


def against_exhaustive_simulation() -> None:
    """Simulate every design of a small grid on other seeds, and compare the cheapest with what `plan` picks."""
    import dronegis

    scenario = dronegis.load_scenario("on-demand-square").with_values({"demand.orders": 5000})
    start = time.perf_counter()
    table = dronegis.study.sweep(scenario.with_values({"seed": 2}), GRID, reps=10).settings
    print(f"{len(table)} designs swept in {time.perf_counter() - start:.0f} s")
    for mean_min in GRID_TARGETS_MIN:
        good = table[(table["stability"] == "stable") & (table["delivery_min_mean"] <= mean_min)]
        best = good.loc[good["infrastructure_cost"].idxmin()]
        start = time.perf_counter()
        depots, drones = GRID.values()
        found = dronegis.plan(
            scenario, mean_min=mean_min, depots=depots, drones=drones, policies="fjw-delta"
        ).summary
        print(
            f"{mean_min:4} min: the sweep {best['depots.count']} depots, {best['drones.count']} drones "
            f"({best['delivery_min_mean']:.3f} min); plan {found['depots']}, {found['drones']} "
            f"in {time.perf_counter() - start:.0f} s",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds osm/porto-alegre.osm.pbf")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--release", type=Path, metavar="CHECKOUT", help="a checkout of commit 569bf93")
    args = parser.parse_intermixed_args()
    parts = args.parts or PARTS
    if unknown := set(parts).difference(PARTS):
        parser.error(f"there is no part {min(unknown)!r}")
    if args.release and not (args.release / "dronegis").is_dir():
        parser.error(f"{args.release} is not a checkout of dronegis")
    warm_up("demo")
    if "demo" in parts:
        measure("compare", "compare")
        measure("plan", "plan")
        measure("plan --mean-min 6", "plan", "--mean-min=6")
    if "realistic" in parts:
        for name in REALISTIC:
            run = [sys.executable, "-c", f"import dronegis; dronegis.simulate({name!r})"]
            subprocess.run(run, env=environment(THIS_VERSION), check=True)  # reads its map
            measure(f"plan {name}", "plan", name)
    if "square" in parts:
        for minutes in ("3.5", "1.65"):
            measure(f"square, {minutes} min", "plan", "on-demand-square", f"--mean-min={minutes}")
    if "grid" in parts:
        against_exhaustive_simulation()
    if "city" in parts:
        city_beside_release(args.data, args.release)
