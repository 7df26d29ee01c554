import subprocess
import sys
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from dronegis import InputError, load_scenario, simulate
from dronegis.study import run_settings, sweep
from dronegis.study.running import workers

SMALL = load_scenario("on-demand-square").with_values({"demand.orders": 100, "depots.count": 1})
FLEETS = {"drones.count": [20, 24]}


def quick(scenario=SMALL, vary=FLEETS, reps=2, **options):
    return sweep(scenario, vary, reps, stability=False, **options)


def test_seeds_differ_between_replications_and_not_between_settings():
    first, second = (list(seeds) for _, seeds in quick(reps=3).runs.groupby("setting")["seed"])
    assert first == second
    assert len(set(first)) == 3
    assert not set(first) & set(quick(SMALL.with_values({"seed": 2}), reps=3).runs["seed"])


def test_a_recorded_seed_repeats_its_run():
    run = quick().runs.iloc[-1]
    again = simulate(SMALL.with_values({"drones.count": 24, "seed": run["seed"]}))
    assert again.summary["drone_km"] == run["drone_km"]


def test_a_key_that_a_setting_leaves_out_shows_the_scenarios_value():
    found = run_settings(SMALL, [{"drones.count": 20}, {"depots.count": 4}], 1, stability=False)
    assert found.settings[["drones.count", "depots.count"]].to_numpy().tolist() == [[20, 1], [12, 4]]


@pytest.mark.slow
def test_results_do_not_depend_on_the_number_of_workers(own_policy):
    vary = {"dispatch.policy": ["njr-soon", own_policy], "drones.count": [24]}
    alone, shared = (sweep(SMALL, vary, 2, workers=count) for count in (1, 2))
    assert alone.settings["error"].isna().all()
    assert_frame_equal(alone.settings, shared.settings, check_exact=True)
    assert_frame_equal(alone.runs, shared.runs, check_exact=True)


@pytest.mark.slow
def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "import dronegis\n"
        "class Mine(dronegis.dispatch.Policy): pass\n"
        "changes = {'demand.orders': 9, 'depots.count': 1, 'dispatch.policy': '__main__:Mine'}\n"
        "scenario = dronegis.load_scenario('on-demand-square').with_values(changes)\n"
        "print(*dronegis.study.sweep(scenario, {}, 2, workers=2, stability=False).runs['undelivered'])\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("9 9\n", "")


def test_an_interrupted_sweep_resumes(tmp_path, monkeypatch):
    carry_out, done = workers.carry_out, []

    def interrupt_the_fourth(job, worlds):
        done.append(job)
        if len(done) == 4:
            raise KeyboardInterrupt
        return carry_out(job, worlds)

    monkeypatch.setattr(workers, "carry_out", interrupt_the_fourth)
    with pytest.raises(KeyboardInterrupt):
        quick(out=tmp_path)
    next((tmp_path / "finished").iterdir()).write_bytes(b"PK\x03\x04 cut short")
    resumed = quick(out=tmp_path)
    assert (resumed.resumed_runs, len(done)) == (2, 6)
    assert_frame_equal(resumed.settings, quick().settings, check_exact=True)


def test_kept_runs_are_not_used_once_an_input_has_changed(own_policy):
    depots = Path("depots.csv")
    depots.write_text("lon,lat,name\n0.018,0.018,Middle\n")
    scenario = SMALL.with_values({"dispatch.policy": own_policy, "depots.file": "depots.csv"})

    def resumed(changes):
        return quick(scenario.with_values(changes), {}, 1, out="out").resumed_runs

    assert [resumed({}), resumed({}), resumed({"drones.speed_kmh": 31})] == [0, 1, 0]
    for file in (depots, Path("fussy.py"), Path("house_rules.py")):
        file.write_text(file.read_text() + "\n")
        assert [resumed({}), resumed({})] == [0, 1]


@pytest.mark.parametrize(("how", "count", "error"), [("raise", 1, "not today"), ("die", 2, "process died")])
@pytest.mark.slow
def test_a_failed_run_loses_nothing_else(own_policy, how, count, error):
    scenario = SMALL.with_values({"dispatch.policy": own_policy})
    found = quick(scenario, {"dispatch.options.fail": ["no", how]}, 1, workers=count, out="out")
    good, bad = found.records()
    assert (good["delivered"], good["error"]) == (100, None)
    assert (bad["failed_runs"], bad["delivery_min_mean"]) == (1, None)
    assert error in bad["error"]
    assert len(list(Path("out/finished").iterdir())) == 1


def test_an_unrelated_folder_is_left_alone(tmp_path):
    (tmp_path / "settings.csv").write_text("mine")
    with pytest.raises(InputError, match="not a dronegis sweep"):
        quick(out=tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_runs_that_cannot_differ_are_made_once_and_have_no_interval():
    orders = [{"id": str(n), "lon": 0.005, "lat": 0.001 * n, "placed_min": n} for n in range(1, 9)]
    scenario = load_scenario("on-demand-square").with_values(
        {"demand.listed": orders, "charging.time": "by-charge"}
    )
    found = sweep(scenario, {"drones.speed_deviation": [0, 0.1]}, 3, workers=1)
    steady, noisy = found.records()
    assert (steady["reps"], steady["delivery_min_mean_low"], steady["cost_high"]) == (1, None, None)
    assert (noisy["reps"], noisy["orders_low"]) == (3, None)
    assert noisy["delivery_min_mean_low"] < noisy["delivery_min_mean_high"]
    assert "was run once" in str(found)


def test_no_warm_up_is_cut_from_working_days():
    days = {
        "demand.hours": 72,
        "demand.orders_per_hour": 3,
        "schedule.open": "12:00",
        "schedule.close": "20:00",
    }
    (row,) = sweep(
        load_scenario("on-demand-square").with_values(days), {}, 2, workers=1, stability=False
    ).records()
    assert (row["warm_up_orders"], row["stopped_runs"]) == (0, 0)
    assert row["delivery_min_mean"] == pytest.approx(row["whole_run_delivery_min_mean"])
