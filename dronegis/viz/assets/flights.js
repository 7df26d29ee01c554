const FLIGHT_REACH_PX = 4;

/** The flights of a run that has terrain or population: their lines, profiles and ground risk. */
class Flights {
  constructor(data, ticksPerMin, areaUnits) {
    Object.assign(this, data, { lines: new Shapes(data.lines) });
    [this.startMin, this.endMin] = [data.start, data.end].map((ticks) => unpackMinutes(ticks, ticksPerMin));
    this.all = range(this.lines.count);
    this.groups = (data.risk?.groups ?? []).map(({ colour }, group) => {
      const flights = this.all.filter((flight) => data.risk.group[flight] === group);
      return { colour, flights, density: flights.reduce((sum, flight) => sum + this.lines.length(flight), 0) / areaUnits };
    });
    if (!data.profiles) return;
    this.groundM = runningTotal(data.profiles.groundM);
    this.altitudeM = runningTotal(data.profiles.clearanceM).map((clearanceM, i) => this.groundM[i] + clearanceM);
  }

  /** Higher classes lie on top. A class with few flights gets stronger lines, so that it is not overlooked. */
  drawByClass(target) {
    for (const { colour, flights, density } of this.groups) {
      const alpha = clamp((0.15 * target.scale) / density, 0.12, 0.85);
      target.stroke(this.lines, { colour, width: 1.2, alpha }, flights);
    }
  }

  /** The flight that brought an order to its customer, or undefined. */
  delivering(order, deliveredMin) {
    if (deliveredMin === Infinity) return undefined;
    return this.all.findLast((flight) => this.order[flight] === order && this.endMin[flight] <= deliveredMin);
  }

  /** The flight that a vehicle is on, or undefined. */
  flownBy(vehicle, minute) {
    return this.all.find((flight) => this.vehicle[flight] === vehicle && this.startMin[flight] <= minute && minute < this.endMin[flight]);
  }

  /** The flight nearest to a pixel, or undefined. Of a flight out and its flight back, it is the first. */
  at(target, pixel) {
    const { x, y } = this.lines;
    const pixelOf = (i) => L.point(target.x(x[i]), target.y(y[i]));
    let [found, nearest] = [undefined, FLIGHT_REACH_PX];
    for (const flight of this.all) {
      const [first, last] = this.lines.span(flight);
      for (let i = first; i < last; i++) {
        const distance = L.LineUtil.pointToSegmentDistance(pixel, pixelOf(i), pixelOf(i + 1));
        if (distance < nearest - 0.01) [found, nearest] = [flight, distance];
      }
    }
    return found;
  }

  latLngs(flight, grid) {
    const [first, last] = this.lines.span(flight);
    return range(last - first + 1).map((i) => grid.latLng(this.lines.x[first + i], this.lines.y[first + i]));
  }

  facts(flight) {
    const { profiles, risk } = this;
    const estimate = risk?.isEstimate ? " (estimate)" : "";
    return {
      Distance: `${(this.metres[flight] / 1000).toFixed(2)} km in ${formatMinutes(this.endMin[flight] - this.startMin[flight])}`,
      "Climb on the way": profiles && `${formatCount(profiles.climbM[flight])} m`,
      "Highest altitude": profiles && `${formatCount(profiles.highestM[flight])} m`,
      "Ground risk": risk?.groups[risk.group[flight]]?.label,
      "Densest place": risk && risk.perKm2[flight] !== MISSING && `${formatCount(risk.perKm2[flight])} per km²${estimate}`,
      "People overflown": risk && risk.perKm2[flight] !== MISSING && `${risk.isOverUnknown[flight] ? "At least " : ""}${formatCount(risk.people[flight])}${estimate}`,
    };
  }

  /** A chart of the ground and the drone's altitude along a flight, or "" if the run has no terrain. */
  profile(flight) {
    if (!this.profiles) return "";
    const { points } = this.profiles;
    const [ground, altitude] = [this.groundM, this.altitudeM].map((all) => [...all.subarray(flight * points, (flight + 1) * points)]);
    const [left, right, top, bottom] = [42, 236, 6, 76];
    const lowM = 10 * Math.floor(Math.min(...ground) / 10);
    const highM = 10 * Math.floor(Math.max(...ground, this.profiles.highestM[flight]) / 10) + 10;
    const y = (heightM) => bottom - ((bottom - top) * (heightM - lowM)) / (highM - lowM);
    const line = (heights) => heights.map((heightM, i) => `${left + ((right - left) * i) / (points - 1)},${y(heightM)}`).join(" ");
    const label = (x, y, anchor, text) => svgElement("text", { x, y, "text-anchor": anchor }, text);
    return svgElement(
      "svg",
      { class: "dg-profile", viewBox: "0 0 238 94", role: "img", "aria-label": "The ground and the drone's altitude along the flight" },
      svgElement("path", { d: `M${left} ${top}H${right}` }),
      svgElement("polygon", { points: `${left},${bottom + 3} ${line(ground)} ${right},${bottom + 3}` }),
      svgElement("polyline", { points: line(altitude) }),
      label(left - 4, top + 4, "end", `${formatCount(highM)} m`),
      label(left - 4, bottom + 3, "end", `${formatCount(lowM)} m`),
      label(left, 91, "start", "Start"),
      label((left + right) / 2, 91, "middle", "Height above sea level"),
      label(right, 91, "end", "End"),
    );
  }
}

function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
