"""Pictures and animations of a run, drawn with matplotlib and without a browser."""
