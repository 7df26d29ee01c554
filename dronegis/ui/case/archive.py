"""A case as one ZIP file, and the reading of an uploaded scenario with its files."""

import io
import posixpath
import re
import tomllib
import zipfile
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from dronegis.errors import InputError
from dronegis.files.archives import MAX_UNPACKED_BYTES, ZipArchive, is_zip
from dronegis.files.formats.source import first_names
from dronegis.files.text import decode_bytes, read_bytes
from dronegis.results.folder import SCENARIO
from dronegis.results.input_copies import InputCopies
from dronegis.scenario import Scenario
from dronegis.scenario.file_keys import is_side_file, with_other_paths
from dronegis.ui.case.folder import MAX_FILES, CaseFolder, Upload, safe_name
from dronegis.ui.case.guards import check_policy, check_saved_presets

MAX_SCENARIO_BYTES = 20_000_000

_OUTSIDE = re.compile(r"/|~|\s*[a-z][a-z0-9+.-]*:|\.\.(/|$)", re.IGNORECASE)


def pack(scenario: Scenario, folder: CaseFolder) -> bytes:
    """Return a ZIP file with scenario.toml and the files that it names."""
    packed = io.BytesIO()
    with TemporaryDirectory(dir=folder.new_subfolder()) as name, zipfile.ZipFile(packed, "w") as archive:
        draft = Path(name)
        InputCopies(draft, draft, MAX_UNPACKED_BYTES, hides_paths=True).write_scenario(scenario, SCENARIO)
        for path in sorted(filter(Path.is_file, draft.rglob("*"))):
            archive.write(path, path.relative_to(draft), zipfile.ZIP_DEFLATED, compresslevel=1)
    return packed.getvalue()


def unpack(uploads: Sequence[Path], folder: CaseFolder) -> Scenario:
    """Read a ZIP file, or a scenario file among other files, and store the files that the scenario names.

    A path in the scenario only chooses among the uploaded files. It is never opened.
    """
    with uploads[0].open("rb") as file:
        is_archive = len(uploads) == 1 and is_zip(file.read(4))
    if is_archive:
        with ZipArchive(uploads[0], uploads[0].name) as archive:
            # Some tools of Windows write backslashes.
            members = {name.replace("\\", "/"): name for name in archive.names}
            main = _scenario_among(members, uploads[0].name)
            return _read(main, members, lambda name: archive.read(members[name]), folder, is_flat=False)
    loose = {path.name: path for path in uploads}
    main = uploads[0].name if len(uploads) == 1 else _scenario_among(loose, "the upload")
    return _read(main, loose, lambda name: read_bytes(loose[name]), folder, is_flat=True)


def _scenario_among(names: Collection[str], label: str) -> str:
    found = [name for name in names if name.lower().endswith(".toml")]
    usual = [name for name in found if posixpath.basename(name) == SCENARIO]
    if len(usual or found) == 1:
        return (usual or found)[0]
    if found:
        raise InputError(f"{label} holds several scenarios ({first_names(found)}); keep only one")
    raise InputError(f"{label} holds no scenario file (.toml); upload a case that the page has downloaded")


def _read(
    main: str, names: Collection[str], content_of: Callable[[str], bytes], folder: CaseFolder, is_flat: bool
) -> Scenario:
    """`is_flat` says that the files were chosen one by one, so that they have lost their folders."""
    label, stored = safe_name(main), dict[str, Path]()

    def stored_path(key: str, text: str) -> str:
        relative = posixpath.normpath(text.replace("\\", "/"))
        if _OUTSIDE.match(relative):
            raise InputError(
                f"{key} names a server, or a path outside the upload; give only the file's name, and upload the "
                "file together with the scenario"
            )
        name = safe_name(relative) if is_flat else posixpath.join(posixpath.dirname(main), relative)
        if name not in names:
            raise InputError(
                f"{key} names {text[:200]!r}, which is not in the upload; choose the scenario and its files "
                "together, or pack them in one ZIP file"
            )
        if sources.setdefault(name, relative) != relative:
            raise InputError(f"it names two files that are called {name!r}; pack its folder in a ZIP file")
        if name not in stored:
            parts = [name, *(other for other in names if is_side_file(other, name))]
            uploads = [Upload(part, content_of(part)) for part in parts[:MAX_FILES]]
            stored[name] = folder.store(uploads, MAX_UNPACKED_BYTES)[0]
        return str(stored[name])

    sources: dict[str, str] = {}
    content = content_of(main)
    if len(content) > MAX_SCENARIO_BYTES:
        raise InputError(f"{label} is over the limit of {MAX_SCENARIO_BYTES // 10**6} MB for a scenario file")
    try:
        values = tomllib.loads(decode_bytes(content, label)[0])
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{label} is not a scenario file in valid TOML: {error}") from None
    try:
        if not values:
            raise InputError("it sets no key; upload a case that the page has downloaded")
        check_saved_presets(values)
        scenario = Scenario.from_dict(with_other_paths(values, stored_path))
        check_policy(scenario.dispatch.policy)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    return scenario
