"""Where people live: read from a file, or estimated from the buildings."""
