"""The figures from which a run's summary and tables are made: service, paid time, cost, energy and CO2."""
