"""Reads the part of a raster file that covers a city. rasterio is imported only when a file is opened."""
