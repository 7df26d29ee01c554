"""Running the jobs of a study in worker processes, and keeping their results."""
