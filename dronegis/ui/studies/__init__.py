"""Studies on the live page: the cost of a run, a pinned run to compare it with, and `compare` and `plan`."""
