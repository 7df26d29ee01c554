"""The flight model: the one place that works out how long a flight takes and how much energy it uses.

Other code does not divide by a speed or multiply by a power. It uses the form of the model that fits what it has:

- Two points and a wind: `model.FlightModel.phases` gives the minutes, watt-hours and metres of each phase of the
  flight, around no-fly zones. The simulated drones fly these phases.
- A distance, or an array of distances: `airframe.Airframe` has `flight_min`, `flight_wh`, `flights_min`,
  `flights_wh`, `trip_wh` and the charging times. Policies take the distances from `view.airways`, where they
  already allow for zones, wind and terrain.
- A compiled function: pass it the array `Airframe.table`, and call the functions of `table` on that array.

`power` holds the power laws, `wind` the wind triangle and the hourly forecast, and `terrain` the cost and the
profile of a cruise over uneven ground.
"""
