"""The case of one browser tab: its uploads and edits, and the scenario that they make. It has no widgets."""
