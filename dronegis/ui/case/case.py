"""The case of one tab, and every change that the page can make to it."""

import logging
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from dronegis.dispatch.registry import policy_class
from dronegis.errors import OUT_OF_MEMORY, InputError, is_out_of_memory
from dronegis.files.atomic import replacing
from dronegis.files.cache import CACHE_VARIABLE, cache_folder, private_cache
from dronegis.files.reading_report import ReadingReport, unannounced
from dronegis.geo import City, load_city
from dronegis.geo.depots.sites import own_depots
from dronegis.geo.loading import find_cached_city
from dronegis.results.input_copies import SERVER_KEYS
from dronegis.scenario import Area, DepotSite, Scenario
from dronegis.scenario.area import BUNDLED_CITIES, is_url
from dronegis.scenario.file_keys import files_of
from dronegis.sim import DeliveryModel
from dronegis.sim.compatibility import unmet_needs
from dronegis.ui.case import archive, columns, depots, zones
from dronegis.ui.case.folder import CaseFolder, Upload
from dronegis.ui.case.guards import check_scenario
from dronegis.ui.case.inputs import INPUTS, main_files, only_file
from dronegis.ui.case.local_parts import local_parts
from dronegis.ui.case.preview import Draft, Preview, options_of, reading_values
from dronegis.ui.choices import Choices, Settings

PREVIEW_ROWS = 5
MAX_PLACE_LETTERS = 200

_PREVIEW_CELL_LETTERS = 200

_log = logging.getLogger(__name__)


class Case:
    """The uploads, menus and caches of one tab. No other tab sees them.

    A method whose name starts with `with` takes the present settings and returns new ones, after it has built a
    model from them. If that fails, it raises an InputError. The present settings stay usable in either case, because
    a file that a case has named is kept until `close`. These methods are slow.

    Args:
        shared: The choices with which every tab starts.

    Attributes:
        choices: The tab's own menus and caches.
    """

    def __init__(self, shared: Choices) -> None:
        self._folder = CaseFolder()
        self._opening = shared.scenarios[shared.first.scenario]
        self._shared_areas = list(shared.areas.values())
        self.choices = shared.for_tab(self._load_own_city)

    def close(self) -> None:
        """Remove the tab's files."""
        self._folder.close()

    def scenario(self, settings: Settings) -> Scenario:
        """Return the scenario that the settings describe."""
        return self.choices.scenario(settings)

    def inputs(self, settings: Settings) -> dict[str, str]:
        """Say what the case uses for each kind of input. The text is empty if it uses nothing of the user's."""
        scenario = self.choices.unedited(settings)
        with suppress(InputError):  # A number may be half typed.
            scenario = self.scenario(settings)
        files = {kind: files_of(scenario, filter(None, [source.key])) for kind, source in INPUTS.items()}
        files["zones"] = zones.other_zone_files(scenario)
        texts = {kind: list(map(self._folder.name_of, paths)) for kind, paths in files.items()}
        texts["city"] = texts["city"] or [self.choices.texts(settings)["area"]]
        for kind, items, where in (
            ("orders", scenario.demand.listed, "listed"),
            ("depots", scenario.depots.sites, "on the map"),
            ("zones", zones.drawn_zones(scenario), "drawn"),
        ):
            texts[kind] += [f"{len(items):,} {where}"] if items else []
        return {kind: ", ".join(parts) for kind, parts in texts.items()}

    def download(self, scenario: Scenario) -> bytes:
        """Return a ZIP file with scenario.toml and its files, which gives the same run on any machine."""
        with self.saving(scenario):
            return archive.pack(scenario, self._folder)

    @contextmanager
    def saving(self, scenario: Scenario) -> Iterator[None]:
        """Let a block that saves this scenario, or a run of it, find a map that only this tab has downloaded."""
        with self._reporting():
            self._borrow_city(scenario.area)
            with private_cache(self._folder.cache):
                yield

    def hide_paths(self, text: str) -> str:
        """Return a message without the folders of the server."""
        folders = {path.parent for path in files_of(self._opening)} | {
            cache_folder(),
            Path(tempfile.gettempdir()),
        }
        text = self._folder.hide_in(text)
        for folder in sorted((str(each) for each in folders if each.name), key=len, reverse=True):
            text = re.sub(rf"(?<![\w.]){re.escape(folder + os.sep)}", "", text)
        return text

    def new_folder(self) -> Path:
        """Create an empty private folder, which is removed with the tab."""
        return self._folder.new_subfolder()

    def environment(self) -> dict[str, str]:
        """Return the environment variables with which another process uses the tab's cache, and not the shared one."""
        for area in self._shared_areas:
            self._borrow_city(area)
        return {CACHE_VARIABLE: str(self._folder.cache)}

    def with_values(self, settings: Settings, changes: Mapping[str, Any]) -> Settings:
        """Change some scenario keys, such as a preset."""
        with self._reporting():
            return self._accepted(self.scenario(settings).with_values(changes))

    def with_scenario(self, settings: Settings, scenario: Scenario) -> Settings:
        """Replace the whole case, for example by a design that a plan has made from it."""
        with self._reporting():
            return self._accepted(scenario)

    def with_upload(self, settings: Settings, kind: str, uploads: Sequence[Upload]) -> Settings:
        """Use uploaded files, in the place of the earlier ones of this kind. Drawn zones stay."""
        with self._reporting(), self._folder.discarding_on_error():
            if INPUTS[kind].is_table:
                return self.with_draft(settings, self.stage(kind, uploads))
            paths = self._folder.store(uploads, INPUTS[kind].max_bytes)
            if kind == "scenario":
                return self._with_uploaded_scenario(paths)
            if kind == "city":
                return self._with_area(settings, {"file": str(only_file(paths, kind))})
            scenario, files = self.scenario(settings), main_files(paths)
            if kind == "zones":
                return self._with_zones(scenario, files, zones.drawn_zones(scenario))
            return self._accepted(
                scenario.with_values(INPUTS[kind].cleared | {INPUTS[kind].key: list(map(str, files))})
            )

    def with_place(self, settings: Settings, name: str) -> Settings:
        """Use the map of a place, which is downloaded from OpenStreetMap unless it is a bundled city."""
        name = " ".join(name.split())
        if not name or len(name) > MAX_PLACE_LETTERS or is_url(name) or not name.isprintable():
            raise InputError("type the name of a place, such as Vaduz, Liechtenstein")
        with self._reporting():
            return self._with_area(settings, {"city" if name.lower() in BUNDLED_CITIES else "place": name})

    def without(self, settings: Settings, kind: str) -> Settings:
        """Remove one kind of input. Orders are then random, and depots are placed automatically."""
        with self._reporting():
            if kind == "scenario":
                return self.choices.first
            if kind == "city":
                return self._with_area(settings, {})
            scenario = self.scenario(settings)
            removal = local_parts(scenario).get(kind, {})
            return self._accepted(scenario.with_values(removal))

    def stage(self, kind: str, uploads: Sequence[Upload]) -> Draft:
        """Store a table for a preview, without reading it."""
        with self._reporting(), self._folder.discarding_on_error():
            path = only_file(self._folder.store(uploads, INPUTS[kind].max_bytes), kind)
            return Draft(kind, path, self._folder.name_of(path))

    def draft_of(self, settings: Settings, kind: str) -> Draft:
        """Open the table that the case uses, so that the way in which it is read can be changed."""
        scenario = self.scenario(settings)
        for path in files_of(scenario, [INPUTS[kind].key]):
            return Draft(kind, path, self._folder.name_of(path), reading_values(scenario, kind))
        raise InputError(f"the case has no file of {kind}; upload one")

    def preview(self, settings: Settings, draft: Draft) -> Preview:
        """Read a draft as `with_draft` would. A problem is part of the result, and is not raised."""
        reading, report, error = None, None, ""
        try:
            with self._reporting():
                scenario = self.scenario(settings).with_values(columns.changes_of(draft))
                check_scenario(scenario, self._opening, self._folder)
                reading = columns.read_columns(draft, scenario, self.choices.city(scenario.area))
                model = self._model(self._with_capable_policy(self._with_fitting_lists(scenario, []), []))
                reports = model.record().input_reports
                titled = (each for each in reports if each.title.startswith(INPUTS[draft.kind].label))
                report = next(map(self.shown, titled), None)
        except InputError as problem:
            error = str(problem)
        if reading is None:
            reading = columns.Reading()
            with suppress(InputError), self._reporting():
                reading = columns.read_cells(draft)
        labels = columns.ROLE_LABELS[draft.kind]
        roles = {heading: role for role, heading in reversed(reading.columns.items()) if role in labels}
        return Preview(
            headings=tuple(reading.headings),
            rows=tuple(
                tuple(cell[:_PREVIEW_CELL_LETTERS] for cell in row) for row in reading.rows[:PREVIEW_ROWS]
            ),
            roles={heading: roles.get(heading, "") for heading in reading.headings},
            role_labels=labels,
            options=options_of(draft, self.choices.unedited(settings)),
            report=report,
            error=error,
        )

    def with_draft(self, settings: Settings, draft: Draft) -> Settings:
        """Use a table, with the corrections that were chosen for it."""
        with self._reporting():
            return self._accepted(self.scenario(settings).with_values(columns.changes_of(draft)))

    def depot_sites(self, settings: Settings) -> list[DepotSite]:
        """List the depots with their positions and names, wherever they came from."""
        with self._reporting():
            scenario = self.scenario(settings)
            return depots.sites_of(scenario, self.choices.world(scenario))

    def with_depots(self, settings: Settings, sites: Sequence[DepotSite]) -> Settings:
        """Replace all the depots."""
        return self.with_values(settings, depots.site_changes(sites))

    def with_depot_added(self, settings: Settings, lon: float, lat: float) -> Settings:
        """Add a depot. The others stay where they are."""
        sites = self.depot_sites(settings)
        changes = depots.site_changes([*sites, depots.new_site(sites, lon, lat)])
        return self.with_values(settings, changes | depots.lists_with_new_depot(self.scenario(settings)))

    def with_depot_moved(self, settings: Settings, index: int, lon: float, lat: float) -> Settings:
        """Move the depot with this index, which counts from 0. The others stay where they are."""
        sites = self._sites_with(settings, index)
        sites[index] = sites[index].model_copy(update={"lon": lon, "lat": lat})
        return self.with_depots(settings, sites)

    def with_depot_removed(self, settings: Settings, index: int) -> Settings:
        """Remove the depot with this index, which counts from 0. The others keep their names."""
        sites = self._sites_with(settings, index)
        if len(sites) == 1:
            raise InputError("the last depot cannot be removed; drag it to another place")
        changes = depots.site_changes(sites[:index] + sites[index + 1 :])
        return self.with_values(
            settings, changes | depots.lists_without_depot(self.scenario(settings), index)
        )

    def drawn_zones(self, settings: Settings) -> dict[str, zones.Ring]:
        """Return the corners of each drawn zone, by its name. The World's zones have the same names."""
        return zones.drawn_zones(self.scenario(settings))

    def with_zone_added(self, settings: Settings, corners: Sequence[Sequence[float]]) -> Settings:
        """Add a no-fly zone, whose corners are given as longitude and latitude."""
        with self._reporting():
            scenario = self.scenario(settings)
            drawn = zones.drawn_zones(scenario)
            ring = zones.checked_ring(corners)
            if not zones.is_near(ring, self.choices.city(scenario.area)):
                raise InputError("the zone is too far from the city to close any of its airspace")
            drawn[zones.new_name(drawn)] = ring
            return self._with_zones(scenario, zones.other_zone_files(scenario), drawn)

    def with_zone_removed(self, settings: Settings, name: str) -> Settings:
        """Remove the drawn zone with this name."""
        with self._reporting():
            scenario = self.scenario(settings)
            drawn = zones.drawn_zones(scenario)
            if drawn.pop(name, None) is None:
                raise InputError(f"{name[:80]!r} was not drawn on this map, so it cannot be deleted here")
            return self._with_zones(scenario, zones.other_zone_files(scenario), drawn)

    def _sites_with(self, settings: Settings, index: int) -> list[DepotSite]:
        sites = self.depot_sites(settings)
        if not 0 <= index < len(sites):
            raise InputError("that depot no longer exists")
        return sites

    def _with_zones(self, scenario: Scenario, files: list[Path], drawn: Mapping[str, zones.Ring]) -> Settings:
        with self._folder.discarding_on_error():
            return self._accepted(self._with_zone_files(scenario, files, drawn))

    def _with_zone_files(
        self, scenario: Scenario, files: list[Path], drawn: Mapping[str, zones.Ring]
    ) -> Scenario:
        if drawn:
            files = files + self._folder.store([zones.as_upload(drawn)], INPUTS["zones"].max_bytes)
        return scenario.with_values({"airspace.no_fly": list(map(str, files))})

    def _with_uploaded_scenario(self, paths: Sequence[Path]) -> Settings:
        scenario = archive.unpack(paths, self._folder)
        self._folder.discard(paths)
        check_scenario(scenario, Scenario().with_values(self._servers()), self._folder)
        has_chosen_policy = bool(scenario.dispatch.model_fields_set)
        scenario = scenario.with_values(self._servers())
        # What the file itself says is not adjusted: a mistake in it gets the same message as on the command line.
        self._model(scenario if has_chosen_policy else self._with_capable_policy(scenario, []))
        return self._accepted(scenario)

    def _with_area(self, settings: Settings, source: Mapping[str, str]) -> Settings:
        """Move the case to another map. What does not fit that map is removed."""
        before = self.scenario(settings)
        area = {f"area.{key}": value for key, value in (source or {"city": BUNDLED_CITIES[0]}).items()}
        moved = before.with_values({"area.bbox": None, "area.boundary": None} | area | self._servers())
        city, notes = self.choices.city(moved.area), []
        drawn = zones.drawn_zones(before)
        near = {name: ring for name, ring in drawn.items() if zones.is_near(ring, city)}
        if near != drawn:
            moved = self._with_zone_files(moved, zones.other_zone_files(before), near)
            notes.append("The drawn zones that are far from the new city were removed.")
        parts = local_parts(moved)
        kept_weather = ["The weather file is still in use."] if moved.weather.file else []
        with suppress(InputError):
            return self._accepted(moved, notes + kept_weather)

        def without(names: Sequence[str]) -> Scenario:
            return moved.with_values({key: value for name in names for key, value in parts[name].items()})

        removed = list(parts)
        for name in parts:
            others = [other for other in removed if other != name]
            with suppress(InputError):
                self._model(self._with_capable_policy(without(others), []))
                removed = others
        note = f"Removed, because they do not fit the new city: the {', the '.join(removed)}."
        return self._accepted(
            without(removed), [*notes, note] + ([] if "weather" in removed else kept_weather)
        )

    def _servers(self) -> dict[str, Any]:
        """The keys for downloads, which are always those of the person who started the page."""
        return {
            f"area.{key}": getattr(self._opening.area, key) for key in (*SERVER_KEYS, "download_deadline_s")
        }

    def _accepted(self, scenario: Scenario, notes: Sequence[str] = ()) -> Settings:
        """Check a scenario completely, and return the settings that choose it. Every change ends here."""
        check_scenario(scenario, self._opening, self._folder)
        notes = list(notes)
        scenario = self._with_capable_policy(self._with_fitting_lists(scenario, notes), notes)
        self._model(scenario)
        return self.choices.add_case(scenario, " ".join(notes))

    def _with_fitting_lists(self, scenario: Scenario, notes: list[str]) -> Scenario:
        if not depots.lists_of(scenario):
            return scenario
        own = own_depots(scenario.depots, self.choices.city(scenario.area))
        changes = depots.lists_for_other_depots(scenario, len(own.xy) if own else scenario.depots.count or 0)
        if changes:
            notes.append(
                "The numbers of drones, chargers or batteries for each of the earlier depots no longer apply."
            )
        return scenario.with_values(changes)

    def _with_capable_policy(self, scenario: Scenario, notes: list[str]) -> Scenario:
        policy = scenario.dispatch.policy
        if needs := unmet_needs(scenario, policy_class(policy), self.choices.world(scenario)):
            notes.append(f"The policy is now hybrid, because {policy} cannot plan with {' or '.join(needs)}.")
            return scenario.with_values({"dispatch.policy": "hybrid"})
        return scenario

    def _model(self, scenario: Scenario) -> DeliveryModel:
        return DeliveryModel(scenario, world=self.choices.world(scenario))

    def _load_own_city(self, area: Area) -> City:
        with self._reporting():
            if not area.file:
                self._borrow_city(area)
            with private_cache(self._folder.cache):
                return load_city(area)

    def _borrow_city(self, area: Area) -> None:
        """Copy a city that the shared cache already has into the tab's cache. Nothing goes the other way."""
        if area.has_map:
            with suppress(InputError, FileNotFoundError):
                shared = find_cached_city(area)[1]
                own = self._folder.cache / shared.relative_to(cache_folder())
                if shared.exists() and not own.exists():
                    with replacing(own) as draft:
                        shutil.copyfile(shared, draft)

    def shown(self, report: ReadingReport) -> ReadingReport:
        """Return a report without the folders of the server."""
        notes, skipped = (tuple(map(self.hide_paths, lines)) for lines in (report.notes, report.skipped))
        return ReadingReport(self.hide_paths(report.title), notes, skipped)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Turn every failure into an InputError that is fit for the page, and keep the reports out of the log."""
        try:
            with unannounced():
                yield
        except InputError as error:
            raise InputError(self.hide_paths(str(error))) from None
        except Exception as error:
            if is_out_of_memory(error):
                raise InputError(OUT_OF_MEMORY) from None
            if isinstance(error, OSError) and error.strerror:
                raise InputError(f"the files cannot be stored or read: {error.strerror}") from None
            _log.error("a change of the case raised an error", exc_info=error)
            raise InputError(self.hide_paths(f"{type(error).__name__}: {error}")) from error
        finally:
            if self._folder.is_closed:
                self._folder.close()
