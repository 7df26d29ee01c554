"""The forms that load a case into the page: uploads, a place name, and the preview of a table."""
