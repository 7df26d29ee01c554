const MAX_NAMED_DEPOTS = 12;
const SAME_PLACE_PX = 2;

/** Connects the layers, their checkboxes and the timeline to a Leaflet map. */
class RunView {
  constructor(map, data) {
    const { colours, ticksPerMin } = data;
    Object.assign(this, { map, colours, grid: new Grid(data.grid), minute: Infinity, vehicles: [] });
    this.base = new BaseMap(data.base, colours);
    this.overflights = unpackAreas(data.overflights);
    this.closed = unpackAreas(data.closed);
    this.hills = data.hills && { image: new Image(), box: new Shapes(data.hills.outline).boxes[0] };
    this.areaUnits = inhabitedArea(new Shapes(data.orders.places), this.base.area);
    this.symbols = new Symbols(colours, data.lowChargePercent);
    this.customers = new Customers(data.orders, ticksPerMin, this.symbols, this.areaUnits);
    this.pickups = new Pickups(data.pickups, this.customers, this.symbols);
    this.fleet = new Fleet(data.fleet, ticksPerMin);
    this.routes = new Routes(this.fleet, colours, this.areaUnits);
    this.flights = data.flights && new Flights(data.flights, ticksPerMin, this.areaUnits);
    this.depots = { ...data.depots, places: new Shapes(data.depots.places), borders: new Shapes(data.depots.borders) };
    const clock = new Clock(data.clock);
    this.popups = new Popups(this.customers, this.fleet, this.depots, this.pickups, this.flights, clock);
    this.popup = L.popup({ minWidth: 190, maxWidth: 260, maxHeight: 300 });
    this.pickupLines = L.polyline([], {
      color: colours.ink,
      weight: 3,
      dashArray: "1 6",
      interactive: false,
      className: "dg-pickup-lines",
    });
    this.flightLine = L.polyline([], { color: colours.ink, weight: 3, interactive: false, className: "dg-flight-line" });
    const lines = L.layerGroup(this.flights ? [this.pickupLines, this.flightLine] : [this.pickupLines]);
    this.popup.on("add", () => lines.addTo(map)).on("remove", () => lines.remove());

    this.frameArea();
    // Between Leaflet's tiles (200) and its overlays (400), so that layers added with folium lie on top.
    const depths = { base: 250, theme: 280, routes: 300, served: 330, pickups: 345, live: 360 };
    this.canvases = Object.fromEntries(
      Object.entries(depths).map(([name, depth]) => [name, new CanvasLayer(map, this.grid, name, depth)]),
    );
    this.depotMarkers = this.markDepots();
    this.switches = new Map([...document.querySelectorAll("[data-layer]")].map((box) => [box.dataset.layer, box]));
    this.isOn = (layer) => this.switches.get(layer)?.checked ?? false;
    for (const box of this.switches.values()) box.addEventListener("change", () => this.redraw());
    this.themes = new Themes(map, data, this.switches, () => {
      this.popup.close();
      this.redraw();
    });
    connectTiles(map, this.switches, () => this.redraw());
    if (this.hills) Object.assign(this.hills.image, { onload: () => this.redraw(), src: data.hills.url });
    // A page that loads while hidden, as in a notebook's background tab, has no size yet. Fit the area later.
    new ResizeObserver(() => this.isFramed || this.frameArea()).observe(map.getContainer());
    // The browser does not tell a frame about its size until the reader has scrolled to it.
    addEventListener("beforeprint", () => (this.isFramed ? this.redraw() : this.frameArea()));
    map.on("moveend", () => this.redraw());
    map.on("click", ({ latlng }) => this.inspect(latlng));
    map.on("mousemove", ({ latlng }) => map.getContainer().classList.toggle("dg-pointing", !!this.pick(latlng)));
    this.redraw();
    this.timeline = new Timeline(clock, this.customers, data.grounded, colours, (minute) => this.showMinute(minute));
    this.timeline.show(Infinity);
  }

  frameArea() {
    const { map, grid } = this;
    const box = boxRound([this.base.area, this.depots.places, this.customers.places, this.pickups.places]);
    const bounds = L.latLngBounds(grid.latLng(box.left, box.top), grid.latLng(box.right, box.bottom));
    map.invalidateSize({ animate: false });
    this.isFramed = map.getSize().x > 0 && map.getSize().y > 0;
    if (!this.isFramed) return;
    map.setMaxZoom(Math.min(map.getMaxZoom(), 19));
    map.fitBounds(bounds, { padding: [14, 14], animate: false });
    map.setMinZoom(Math.max(map.getZoom() - 4, 0));
  }

  markDepots() {
    const { id, name, role, places } = this.depots;
    const markers = id.map((_, depot) => {
      const html = String(depot + 1);
      const className = role[depot] === "hub" ? "dg-depot dg-hub" : "dg-depot";
      const icon = L.divIcon({ className, html, iconSize: [24, 24], popupAnchor: [0, -8] });
      const marker = L.marker(this.grid.latLng(places.x[depot], places.y[depot]), { icon, title: name[depot] });
      if (name[depot] && !/^depot[- ]\d+$/i.test(name[depot]) && id.length <= MAX_NAMED_DEPOTS) {
        const options = { permanent: true, direction: "bottom", offset: [0, 9], className: "dg-depot-name" };
        marker.bindTooltip(element("span", "", name[depot]), options);
      }
      return marker.bindPopup(() => this.depotPopup(depot, marker), { minWidth: 190, maxWidth: 260, maxHeight: 300 });
    });
    return L.layerGroup(markers);
  }

  /** A depot's marker hides the orders that go to the depot's own address, so its popup lists them too. */
  depotPopup(depot, marker) {
    const { live } = this.canvases;
    const orders = this.customers.at(live, live.pixelOf(marker.getLatLng()), this.minute, SAME_PLACE_PX);
    return element("div", "", this.popups.depot(depot), orders.length ? this.popups.orders(orders, this.minute) : "");
  }

  redraw() {
    const { map, canvases, isOn } = this;
    for (const target of Object.values(canvases)) target.fit();
    this.base.draw(canvases.base, isOn, map.getPane("tilePane").childElementCount > 0, this.hills);
    if (isOn("overflights")) this.drawOverflights(canvases.base);
    this.drawTheme(canvases.theme);
    if (isOn("pickups")) this.pickups.draw(canvases.pickups);
    map[isOn("depots") ? "addLayer" : "removeLayer"](this.depotMarkers);
    this.drawRoutes();
    this.drawMoment(true);
  }

  /** The outline keeps a building visible when it is smaller than a pixel. */
  drawOverflights(target) {
    for (const { shapes, colour } of this.overflights) {
      target.fill(shapes, colour);
      target.stroke(shapes, { colour, width: 1.5 });
    }
  }

  drawTheme(target) {
    this.themes.drawAreas(target);
    for (const { shapes, colour } of this.isOn("closed") ? this.closed : []) {
      target.hatch(shapes, colour);
      target.stroke(shapes, { colour, width: 1.2 });
    }
    if (this.themes.current === "risk") this.flights?.drawByClass(target);
  }

  showMinute(minute) {
    const changesView = (minute === Infinity) !== (this.minute === Infinity);
    if (minute !== this.minute) this.popup.close();
    this.minute = minute;
    if (changesView) this.drawRoutes();
    this.drawMoment(changesView);
  }

  drawRoutes() {
    const target = this.canvases.routes;
    target.clear();
    if (this.minute === Infinity) this.routes.drawDay(target, this.isOn);
    if (this.isOn("cells")) {
      target.stroke(this.depots.borders, { colour: this.colours.cell, width: 1.2, alpha: 0.8, dash: [6, 5] });
    }
    if (this.isOn("streets")) this.base.drawNames(target);
  }

  drawMoment(redrawAll) {
    const { customers, minute, isOn } = this;
    const { served, live } = this.canvases;
    const states = minute === Infinity ? [] : this.fleet.statesAt(minute);
    // Fade the delivered orders, or a large fleet would be hard to see among them.
    served.canvas.style.opacity = states.length && this.fleet.isCrowded ? 0.5 : 1;
    live.clear();
    this.routes.drawTrails(live, states, minute, isOn);
    if (isOn("customers")) {
      customers.drawServed(served, minute, redrawAll);
      customers.drawOpen(live, minute);
    }
    const radius = clamp((Math.sqrt(this.areaUnits / states.length) * live.scale) / 8, 4.5, 10.5);
    this.vehicles = isOn("vehicles") ? placeVehicles(live, states, this.depots.places, radius) : [];
    for (const { state, x, y, radius } of this.vehicles) this.symbols.vehicle(live.ctx, state, x, y, radius);
  }

  /** The vehicle, or else the nearest orders, pickup or flight, at a place on the map. */
  pick(latLng) {
    const { live } = this.canvases;
    const pixel = live.pixelOf(latLng);
    const vehicle = this.vehicles.findLast(({ x, y, radius }) => Math.hypot(x - pixel.x, y - pixel.y) < radius + 2);
    if (vehicle) return { vehicle };
    const pickup = this.isOn("pickups") ? this.pickups.at(live, pixel) : null;
    const orders = this.isOn("customers") ? this.customers.at(live, pixel, this.minute, pickup?.distance) : [];
    if (orders.length || pickup) return orders.length ? { orders } : pickup;
    const showsFlights = this.themes.current === "risk" || (this.isOn("flights") && this.minute === Infinity);
    const flight = showsFlights ? this.flights?.at(live, pixel) : undefined;
    return flight === undefined ? null : { flight };
  }

  /** Opens a popup, and pauses playback so that its content stays correct. */
  inspect(latLng) {
    const picked = this.pick(latLng);
    if (!picked) return;
    const { vehicle, orders, pickup } = picked;
    const { popup, popups, pickups, grid, minute } = this;
    const placeOf = ({ places }, index) => grid.latLng(places.x[index], places.y[index]);
    this.timeline.pause();
    // A flight's details need a larger popup, which must stay clear of the buttons of the themes.
    if (this.flights) {
      const maxHeight = clamp(this.map.getSize().y - 130, 160, 440);
      L.setOptions(popup, { minWidth: 240, maxHeight, autoPanPaddingTopLeft: [5, 50] });
    }
    let { flight } = picked;
    if (vehicle) flight = this.flights?.flownBy(vehicle.state.vehicle, minute);
    else if (orders) flight = popups.flightOf(orders[0], minute);
    this.flightLine.setLatLngs(flight === undefined ? [] : this.flights.latLngs(flight, grid));
    if (vehicle) popup.setLatLng(latLng).setContent(popups.vehicle(vehicle.state, flight));
    else if ("flight" in picked) popup.setLatLng(latLng).setContent(popups.flight(flight));
    else if (orders) popup.setLatLng(placeOf(this.customers, orders[0])).setContent(popups.orders(orders, minute));
    else popup.setLatLng(placeOf(pickups, pickup)).setContent(popups.pickup(pickup, minute));
    this.pickupLines.setLatLngs(pickups.lines(pickup === undefined ? (orders ?? []) : pickups.ordersOf(pickup, minute), grid));
    popup.openOn(this.map);
  }
}

function boxRound(layers) {
  return layers.flatMap((shapes) => shapes.boxes).reduce((a, b) => ({
    left: Math.min(a.left, b.left),
    top: Math.min(a.top, b.top),
    right: Math.max(a.right, b.right),
    bottom: Math.max(a.bottom, b.bottom),
  }));
}

/** The part of the area that has customers in it, in square grid units. It sets the size of the symbols. */
function inhabitedArea(places, area) {
  const { left, top, right, bottom } = boxRound([area]);
  const across = clamp(Math.sqrt(places.count) / 3, 1, 40);
  const side = Math.sqrt((right - left) * (bottom - top)) / across || 1;
  const squareOf = (i) => `${Math.floor((places.x[i] - left) / side)} ${Math.floor((places.y[i] - top) / side)}`;
  return Math.max(new Set(range(places.count).map(squareOf)).size, 1) * side ** 2;
}

function showRun(map, data) {
  for (const canvas of document.querySelectorAll("canvas[data-key]")) {
    new Symbols(data.colours, data.lowChargePercent).drawKey(canvas);
  }
  const view = new RunView(map, data);
  addControls(map, data);
  return view;
}
