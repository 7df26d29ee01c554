"""Workbooks of Excel (xlsx, xlsb, xls and XML Spreadsheet 2003) and of LibreOffice (ods)."""

import re
from collections.abc import Mapping, Sequence
from datetime import timedelta
from itertools import islice, takewhile
from xml.etree.ElementTree import Element
from xml.parsers import expat

from dronegis.errors import InputError
from dronegis.files import grids
from dronegis.files.archives import ZipArchive
from dronegis.files.formats.decoding import decode_in_process
from dronegis.files.formats.source import Request, Source, first_names
from dronegis.files.grids import MAX_LINES_ABOVE_HEADER, SAMPLE_ROWS, cell_text, grid_under, no_header

Sheets = Mapping[str, Sequence[Sequence[object]]]

_ISO_DURATION = re.compile(r"PT(\d{1,8})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
_EXCEL_XML = "{urn:schemas-microsoft-com:office:spreadsheet}"


def is_workbook(archive: ZipArchive) -> bool:
    """Whether a zip archive is an xlsx, xlsb or ods file."""
    if "content.xml" in archive.names and "mimetype" in archive.names:
        return b"spreadsheet" in archive.read("mimetype")
    return any(re.match(r"/?xl[/\\](workbook|worksheets)", name, re.IGNORECASE) for name in archive.names)


def read_workbook(request: Request, archive: ZipArchive | None = None) -> Source:
    """Read the sheet that has the header. `archive` is the same file, unless it is an xls file."""
    if archive:
        archive.check_total_size()
        for name in archive.names:
            if re.search(r"worksheets/[^/]*\.xml$", name, re.IGNORECASE):
                _check_xlsx_extent(request.label, archive.read(name))
            elif name == "content.xml":
                _OdsExtent(request.label).check(archive.read(name))
    sheets = decode_in_process("workbook", request)
    if archive and "content.xml" in archive.names:
        sheets = {name: [list(map(_ods_value, row)) for row in rows] for name, rows in sheets.items()}
    return read_sheets(request, sheets)


def read_excel_xml(request: Request, root: Element) -> Source:
    """Read an XML Spreadsheet 2003, which many programs export under the suffix .xls."""
    sheets: dict[str, list[list[object]]] = {}
    cell_count = 0
    try:
        for number, sheet in enumerate(root.iterfind("{*}Worksheet"), 1):
            rows: list[list[object]] = []
            for row in sheet.iterfind("{*}Table/{*}Row"):
                row_number = int(row.get(f"{_EXCEL_XML}Index", len(rows) + 1))
                cells = _excel_xml_cells(request.label, row)
                cell_count += row_number - len(rows) + len(cells)
                _check_extent(request.label, row_number, 1)
                _check_extent(request.label, 1, cell_count)
                rows += [*([[]] * (row_number - len(rows) - 1)), cells]
            name = sheet.get(f"{_EXCEL_XML}Name", "")
            sheets[name if name and name not in sheets else f"sheet {number}"] = rows
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{request.label} cannot be read as a workbook ({error}); save it again") from None
    return read_sheets(request, sheets)


def read_sheets(request: Request, sheets: Sheets) -> Source:
    """Read the only sheet that has the header, or else the one with the layer's name."""
    named = [name for name, sheet in sheets.items() if sheet and request.is_layer(name)]
    found = {}
    for name, sheet in sheets.items():
        rows = enumerate(([cell_text(value) for value in row] for row in sheet), 1)
        header = next(
            (row for _, row in islice(rows, MAX_LINES_ABOVE_HEADER) if request.is_header(row)), None
        )
        if header and not (named and request.is_other_layer(name)):
            found[name] = (header, rows)
    if not found:
        tops = (sheets[name][: MAX_LINES_ABOVE_HEADER + SAMPLE_ROWS] for name in named or sheets)
        raise no_header(
            request.label, request.wanted, ([list(map(cell_text, row)) for row in top] for top in tops)
        )
    chosen = [name for name in named if name in found] or list(found)
    if len(chosen) > 1:
        rename = f", or call it '{request.layer_name}'" if request.layer_name else ""
        raise InputError(
            f"{request.label} has such a table on the sheets {', '.join(found)}; keep only one{rename}"
        )
    top = ([cell_text(value) for value in row] for row in sheets[chosen[0]])
    source = Source(
        grid_under(request.label, *found[chosen[0]], "row", "give each a heading"),
        preamble=tuple(takewhile(lambda row: not request.is_header(row), top)),
    )
    others = [name for name, sheet in sheets.items() if sheet and name != chosen[0]]
    return source.noting(f"sheet: {chosen[0]!r}; not read: {first_names(others)}") if others else source


def _ods_value(value: object) -> object:
    """Calamine leaves a time of 24 hours or more in the ISO 8601 form in which ods stores it."""
    if isinstance(value, str) and (found := _ISO_DURATION.fullmatch(value)):
        return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))
    return value


def _excel_xml_cells(label: str, row: Element) -> list[object]:
    cells: list[object] = []
    for cell in row.iterfind("{*}Cell"):
        first = int(cell.get(f"{_EXCEL_XML}Index", len(cells) + 1))
        merged = int(cell.get(f"{_EXCEL_XML}MergeAcross", 0))
        _check_extent(label, 1, abs(first) + abs(merged))
        cells += [*[""] * (first - len(cells) - 1), _excel_xml_value(cell.find("{*}Data")), *[""] * merged]
    return cells


def _excel_xml_value(data: Element | None) -> object:
    if data is None or not (text := "".join(data.itertext()).strip()):
        return ""
    match data.get(f"{_EXCEL_XML}Type"):
        case "Number":
            return float(text)
        case "Boolean":
            return text == "1"
        case "DateTime":
            # A time of day is stored on the day before Excel's calendar starts, and a date as its midnight.
            plain = text.removesuffix(".000")
            if plain.startswith("1899-12-31T"):
                return plain.partition("T")[2]
            return plain.removesuffix("T00:00:00").replace("T", " ")
    return text


def _check_extent(label: str, rows: int, columns: int) -> None:
    """A sheet is held as a full rectangle, so one stray cell far out would fill the memory."""
    if rows > grids.MAX_ROWS or rows * columns > grids.MAX_CELLS:
        grids.check_shape(label, rows, columns)


def _check_xlsx_extent(label: str, sheet_xml: bytes) -> None:
    letters = max(set(re.findall(rb' r="([A-Z]{1,9})', sheet_xml)), key=lambda a: (len(a), a), default=b"")
    columns = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
    _check_extent(label, max(map(int, re.findall(rb' r="[A-Z]*(\d{1,12})', sheet_xml)), default=0), columns)


class _OdsExtent:
    """Measures the sheets of an ods file, in which one element can stand for any number of rows or cells."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._rows = self._columns = self._widest = 0

    def check(self, content_xml: bytes) -> None:
        if b"<!ENTITY" in content_xml:
            raise InputError(f"{self._label} defines XML entities, which are not expanded; save it again")
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._count
        try:
            parser.Parse(content_xml, True)
        except InputError:
            raise
        except (expat.ExpatError, ValueError, LookupError) as error:
            raise InputError(f"{self._label} cannot be read as a workbook ({error}); save it again") from None

    def _count(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._rows = self._widest = 0
        elif tag == "table:table-row":
            self._rows += int(attributes.get("table:number-rows-repeated", 1))
            self._columns = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns += int(attributes.get("table:number-columns-repeated", 1))
            # LibreOffice fills a formatted sheet to its last row with empty cells, which take no memory.
            if any(name.startswith("office:") for name in attributes):
                self._widest = max(self._widest, self._columns)
                _check_extent(self._label, self._rows, self._widest)
