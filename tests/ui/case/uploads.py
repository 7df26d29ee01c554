"""Small uploads in Kotka, and in the town of the imitated map services."""

import io
import zipfile

from dronegis.ui.case.folder import Upload
from tests.geo.osm.download.services import BUILDING, STREET, osm_xml

ORDERS = Upload("orders.csv", b"id,lon,lat,weight\nA,26.95,60.53,2\nB,26.951,60.531,1\n")
WEATHER = Upload(
    "station.csv",
    b"time,wind (m/s),gust (m/s)\n" + b"".join(b"2024-05-01 %02d:00,3,5\n" % hour for hour in range(24)),
)
TOWN = Upload("town.osm", osm_xml(STREET, BUILDING))
TRIANGLE = ((26.94, 60.525), (26.942, 60.525), (26.942, 60.527))


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return Upload("case.zip", content.getvalue())


def stored_files(case):
    return sorted(path for path in case.new_folder().parent.rglob("*") if path.is_file())
