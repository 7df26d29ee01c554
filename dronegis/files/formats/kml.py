"""The placemarks of a KML file, as Google My Maps, Google Earth and GIS programs write them."""

from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

from dronegis.errors import InputError
from dronegis.files.formats.marks import Mark, add_fields, degrees, described_fields, source_of_marks
from dronegis.files.formats.source import Request, Source, first_names
from dronegis.files.grids import check_shape
from dronegis.files.xml_tree import local_name

PackedKml = Callable[[str], Element | None]
"""Gives the root of a document in the same KMZ file, by the address that links to it."""

_Placed = tuple[tuple[str, ...], Element]
"""A placemark, after the names of the folders around it."""

_OTHER_SHAPES = ("LineString", "LinearRing", "Polygon", "Model", "Track")


def read_kml(request: Request, root: Element, packed: PackedKml | None = None) -> Source:
    """Read the folder with the layer's name, or else every placemark."""
    placed = list(_placemarks(request.label, root, (), packed))
    if not placed:
        raise InputError(f"{request.label} has no placemarks; export the layer that holds the points")
    check_shape(request.label, len(placed), 1)
    chosen = _in_layer(request, placed)
    folders = list(dict.fromkeys(_innermost(within) for within, _ in chosen))
    marks = [_mark(request.label, placemark) for _, placemark in chosen]
    notes = []
    if len(chosen) < len(placed):
        notes.append(
            f"folder: {request.layer_name!r}; placemarks outside it, not read: {len(placed) - len(chosen):,}"
        )
    if len(folders) > 1:
        notes.append(
            f"folders: all of {first_names(folders)}; to read only one, call it '{request.layer_name}'"
        )
        for mark, (within, _) in zip(marks, chosen, strict=True):
            add_fields(mark.fields, {"folder": _innermost(within)})
    return source_of_marks(request, marks, "placemark").noting(*notes)


def _placemarks(
    label: str, element: Element, within: tuple[str, ...], packed: PackedKml | None
) -> Iterator[_Placed]:
    tag = local_name(element)
    if tag == "Placemark":
        yield within, element
    elif tag == "NetworkLink":
        linked = packed(element.findtext(".//{*}href", "").strip()) if packed else None
        if linked is None:
            raise InputError(
                f"{label} links to data elsewhere, which is not fetched; export the points themselves "
                "(in Google My Maps, turn off 'Keep data up to date')"
            )
        yield from _placemarks(label, linked, within, None)
    else:
        if tag in ("Folder", "Document"):
            within = (*within, element.findtext("{*}name", "").strip())
        for child in element:
            yield from _placemarks(label, child, within, packed)


def _in_layer(request: Request, placed: list[_Placed]) -> list[_Placed]:
    # The outermost name is the title of the whole map, which may hold both orders and depots.
    chosen = [(within, each) for within, each in placed if any(map(request.is_layer, within[1:]))] or placed
    folders = list(dict.fromkeys(_innermost(within) for within, _ in chosen))
    if len(folders) > 1 and any(map(request.is_other_layer, folders)):
        raise InputError(
            f"{request.label} has the folders {first_names(folders)}; "
            f"rename the folder of {request.layer_name} to '{request.layer_name}', and keep others out of it"
        )
    return chosen


def _innermost(within: tuple[str, ...]) -> str:
    return within[-1] if within else ""


def _mark(label: str, placemark: Element) -> Mark:
    fields: dict[str, str] = {}
    add_fields(fields, {"name": placemark.findtext("{*}name", "")})
    for data in placemark.iterfind("{*}ExtendedData//*"):
        if local_name(data) in ("Data", "SimpleData"):
            name = (data.get("name") or data.findtext("{*}displayName", "")).strip()
            fields[name] = (data.findtext("{*}value") or data.text or "").strip() or fields.get(name, "")
    add_fields(fields, described_fields(label, _description(placemark)))
    add_fields(fields, {"address": placemark.findtext("{*}address", "")})
    add_fields(fields, {"timestamp": placemark.findtext("{*}TimeStamp/{*}when", "")})

    points = placemark.findall(".//{*}Point")
    if len(points) > 1 or any(local_name(each) in _OTHER_SHAPES for each in placemark.iter()):
        return Mark(fields, None, "not a single point")
    text = points[0].findtext("{*}coordinates", "").strip() if points else ""
    if not text:
        has_address = any(value for name, value in fields.items() if name.casefold() == "address")
        return Mark(fields, None, "" if has_address else "it has no point and no address")
    parts = text.split(",")
    lonlat = degrees(*parts[:2]) if len(parts) in (2, 3) else None
    return Mark(
        fields, lonlat, "" if lonlat else f"its coordinates are {text[:40]!r}, not longitude,latitude"
    )


def _description(placemark: Element) -> str:
    """Its HTML, which is usually escaped but may also be written as elements of the KML itself."""
    description = placemark.find("{*}description")
    return "" if description is None else _inner_html(description)


def _inner_html(element: Element) -> str:
    children = (
        f"<{local_name(each)}>{_inner_html(each)}</{local_name(each)}>{each.tail or ''}" for each in element
    )
    return (element.text or "") + "".join(children)
