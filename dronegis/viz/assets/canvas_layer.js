/** A canvas that lies on the map, a little larger than the window, and is drawn on in pixels. */
class CanvasLayer {
  constructor(map, grid, name, zIndex) {
    Object.assign(this, { map, grid, canvas: document.createElement("canvas") });
    this.ctx = this.canvas.getContext("2d");
    this.canvas.dataset.canvas = name;
    map.createPane(name).style.zIndex = zIndex;
    // An SVG overlay takes any element, and moves and stretches it while the map pans and zooms.
    this.overlay = L.svgOverlay(this.canvas, map.getBounds(), { pane: name }).addTo(map);
  }

  /** Clears the canvas, and moves it to cover the current view. */
  fit() {
    const { map, canvas } = this;
    const margin = map.getSize().multiplyBy(0.1).round();
    const size = map.getSize().add(margin.multiplyBy(2));
    const corner = map.containerPointToLayerPoint(margin.multiplyBy(-1)).round();
    const [northWest, southEast] = [corner, corner.add(size)].map((point) => map.layerPointToLatLng(point));
    this.overlay.setBounds(L.latLngBounds(northWest, southEast));
    this.origin = map.project(this.grid.origin).subtract(map.getPixelOrigin()).subtract(corner);
    this.scale = this.grid.pixelsPerUnit(map);
    this.pixelsPerMetre = this.scale / this.grid.unitM;
    [this.width, this.height] = [size.x, size.y];
    const sharpness = Math.min(devicePixelRatio, 2);
    [canvas.width, canvas.height] = [Math.round(size.x * sharpness), Math.round(size.y * sharpness)];
    this.ctx.scale(sharpness, sharpness);
    this.ctx.lineCap = this.ctx.lineJoin = "round";
  }

  clear() {
    this.ctx.clearRect(0, 0, this.width, this.height);
  }

  x(gridX) {
    return this.origin.x + gridX * this.scale;
  }

  y(gridY) {
    return this.origin.y + gridY * this.scale;
  }

  /** The pixel of this canvas at which a place on the map lies. */
  pixelOf(latLng) {
    return this.map.project(latLng).subtract(this.map.project(this.grid.origin)).add(this.origin);
  }

  shows({ left, top, right, bottom }) {
    return this.x(right) > 0 && this.x(left) < this.width && this.y(bottom) > 0 && this.y(top) < this.height;
  }

  /** Begins a path along one shape, or returns false if it is outside the view. */
  trace(shapes, shape) {
    if (!this.shows(shapes.boxes[shape])) return false;
    this.traceRings(shapes, shapes.firstRing[shape], shapes.firstRing[shape + 1]);
    return true;
  }

  traceRings(shapes, firstRing, endRing) {
    const { ctx } = this;
    ctx.beginPath();
    for (let ring = firstRing; ring < endRing; ring++) {
      const first = shapes.firstPoint[ring];
      ctx.moveTo(this.x(shapes.x[first]), this.y(shapes.y[first]));
      for (let i = first + 1; i < shapes.firstPoint[ring + 1]; i++) {
        ctx.lineTo(this.x(shapes.x[i]), this.y(shapes.y[i]));
      }
    }
  }

  fill(shapes, colour) {
    this.ctx.fillStyle = colour;
    for (let shape = 0; shape < shapes.count; shape++) {
      if (this.trace(shapes, shape)) this.ctx.fill("evenodd");
    }
  }

  /** Fills shapes with a faint tint and diagonal lines. */
  hatch(shapes, colour) {
    const side = 8;
    const tile = Object.assign(document.createElement("canvas"), { width: side, height: side });
    const ctx = Object.assign(tile.getContext("2d"), { fillStyle: colour, globalAlpha: 0.12 });
    ctx.fillRect(0, 0, side, side);
    ctx.globalAlpha = 0.6;
    for (const x of range(side)) ctx.fillRect(x, side - 1 - x, 1, 1);
    this.fill(shapes, this.ctx.createPattern(tile, "repeat"));
  }

  /** Stretches an image over a box of grid units. An image that has not loaded yet draws nothing. */
  drawImage(image, { left, top, right, bottom }) {
    this.ctx.drawImage(image, this.x(left), this.y(top), (right - left) * this.scale, (bottom - top) * this.scale);
  }

  /** Strokes shapes one by one, so that faint lines add up where they overlap. */
  stroke(shapes, { colour, width, alpha = 1, dash = [] }, which = range(shapes.count)) {
    const { ctx } = this;
    ctx.save();
    Object.assign(ctx, { strokeStyle: colour, lineWidth: width, globalAlpha: alpha });
    ctx.setLineDash(dash);
    for (const shape of which) if (this.trace(shapes, shape)) ctx.stroke();
    ctx.restore();
  }

  /** Erases all that is drawn so far outside some polygons. */
  trimTo(shapes) {
    const { ctx } = this;
    ctx.save();
    Object.assign(ctx, { globalCompositeOperation: "destination-in", fillStyle: "#000" });
    this.traceRings(shapes, 0, shapes.firstRing[shapes.count]);
    ctx.fill("evenodd");
    ctx.restore();
  }

  /** Makes all that is drawn so far translucent. */
  fade(alpha) {
    const { ctx } = this;
    ctx.save();
    Object.assign(ctx, { globalCompositeOperation: "destination-in", globalAlpha: alpha, fillStyle: "#000" });
    ctx.fillRect(0, 0, this.width, this.height);
    ctx.restore();
  }
}
