"""The tables of a run as a GeoPackage that is ready for QGIS."""
