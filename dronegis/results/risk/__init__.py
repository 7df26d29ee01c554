"""The ground risk of a run: its classes, its map layers and its text."""
