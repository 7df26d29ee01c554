"""A screening estimate of the day-night level of a run's drones. docs/guides/noise.md gives the method."""
