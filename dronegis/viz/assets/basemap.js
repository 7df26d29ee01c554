const NAMES_FROM_PIXELS_PER_METRE = 0.55;
const OSM_CREDIT = '&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';

/** The city: land, parks, water, buildings, streets and their names. */
class BaseMap {
  constructor(data, colours) {
    this.colours = colours;
    for (const layer of ["area", "gridLines", "parks", "water", "buildings", "zones"]) {
      this[layer] = new Shapes(data[layer]);
    }
    const { lines, style, styles, name } = data.streets;
    this.streets = new Shapes(lines);
    this.names = decodeCategories(name);
    const all = range(this.streets.count);
    this.classes = styles.map((look, index) => ({ ...look, lines: all.filter((line) => style[line] === index) }));
    this.labelOrder = all
      .filter((line) => this.names[line])
      .sort((a, b) => style[b] - style[a] || this.streets.length(b) - this.streets.length(a));
  }

  draw(target, isOn, hasTiles, hills = null) {
    const { colours } = this;
    if (!hasTiles) target.fill(this.area, colours.land);
    if (isOn("nature")) {
      target.fill(this.parks, colours.park);
      target.fill(this.water, colours.water);
    }
    if (isOn("buildings")) target.fill(this.buildings, colours.building);
    if (hills && isOn("hills")) target.drawImage(hills.image, hills.box);
    // Clip land cover to the area, because its edge is ragged. Do not clip streets: trucks may leave the area.
    target.trimTo(this.area);
    if (isOn("grid")) target.stroke(this.gridLines, { colour: colours.kerb, width: 1 });
    target.stroke(this.area, { colour: colours.kerb, width: 1 });
    if (isOn("streets")) this.drawStreets(target);
    if (isOn("zones")) {
      target.fill(this.zones, colours.zone_fill);
      target.stroke(this.zones, { colour: colours.zone, width: 1.2 });
    }
  }

  drawStreets(target) {
    const classes = this.classes.map(({ lines, widthM, minPx }) => ({
      lines,
      width: clamp(widthM * target.pixelsPerMetre, minPx, 2 * widthM),
    }));
    // A street too thin to have an outline is a single grey line.
    const isWide = ({ width }) => width >= 1.5;
    for (const street of classes) {
      const width = isWide(street) ? street.width + 1.5 : street.width;
      target.stroke(this.streets, { colour: this.colours.kerb, width }, street.lines);
    }
    for (const { lines, width } of classes.filter(isWide)) {
      target.stroke(this.streets, { colour: this.colours.street, width }, lines);
    }
  }

  /** Names each street once, major ones first, where it runs straight and no other name is near. */
  drawNames(target) {
    if (target.pixelsPerMetre < NAMES_FROM_PIXELS_PER_METRE) return;
    const { ctx } = target;
    const placed = new Map();
    const isFree = ({ x, y, reach }) =>
      [...placed.values()].every((other) => Math.hypot(x - other.x, y - other.y) > reach + other.reach);
    ctx.font = `10.5px ${getComputedStyle(document.body).fontFamily}`;
    Object.assign(ctx, { textAlign: "center", textBaseline: "middle", lineWidth: 3 });
    Object.assign(ctx, { strokeStyle: this.colours.street, fillStyle: this.colours.label });
    for (const line of this.labelOrder) {
      const name = this.names[line];
      if (placed.has(name) || !target.shows(this.streets.boxes[line])) continue;
      const spot = this.straightStretches(target, line, ctx.measureText(name).width).find(isFree);
      if (!spot) continue;
      placed.set(name, spot);
      ctx.save();
      ctx.translate(spot.x, spot.y);
      ctx.rotate(spot.angle);
      ctx.strokeText(name, 0, 0);
      ctx.fillText(name, 0, 0);
      ctx.restore();
    }
  }

  straightStretches(target, line, widthPx) {
    const half = widthPx / 2 / (this.streets.length(line) * target.scale);
    return [0.5, 0.3, 0.7, 0.15, 0.85].flatMap((middle) => {
      if (half * 1.3 > Math.min(middle, 1 - middle)) return [];
      const [from, to] = [middle - half, middle + half].map((share) => this.streets.pointAt(line, share));
      const [x, y] = [target.x((from.x + to.x) / 2), target.y((from.y + to.y) / 2)];
      const isStraight = Math.hypot(to.x - from.x, to.y - from.y) * target.scale > 0.99 * widthPx;
      if (!isStraight || x < 0 || y < 0 || x > target.width || y > target.height) return [];
      return [{ x, y, angle: Math.atan((to.y - from.y) / (to.x - from.x)), reach: widthPx / 2 + 22 }];
    });
  }
}

/** The zoom buttons, the scale bar and the credits. */
function addControls(map, data) {
  L.control.zoom({ position: "topright" }).addTo(map);
  if (data.isToScale) L.control.scale({ imperial: false, maxWidth: 140 }).addTo(map);
  map.attributionControl.setPrefix('<a href="https://leafletjs.com">Leaflet</a>');
  if (data.hasMap) map.attributionControl.addAttribution(OSM_CREDIT);
}
