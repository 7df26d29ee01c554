const DELIVERY_LAYERS = ["customers", "pickups", "flights", "roads", "feeders", "cells", "hills"];

const unpackAreas = (areas) => areas.map(({ shapes, colour }) => ({ shapes: new Shapes(shapes), colour }));

/** What the map is about: deliveries, population, ground risk or noise. It shows one of them at a time. */
class Themes {
  constructor(map, data, switches, onChange) {
    Object.assign(this, { map, switches, current: "deliveries" });
    this.areas = { population: unpackAreas(data.population), noise: unpackAreas(data.noise) };
    this.loudest = data.loudest && markLoudest(data.loudest);
    for (const choice of document.getElementsByName("dg-theme")) {
      choice.addEventListener("change", () => {
        this.choose(choice.value);
        onChange();
      });
    }
  }

  /** These layers would hide another theme or change its colours. They are switched off, and restored on the way back. */
  choose(theme) {
    const boxes = DELIVERY_LAYERS.flatMap((layer) => this.switches.get(layer) ?? []);
    if (this.current === "deliveries") this.wereOn = boxes.filter((box) => box.checked);
    for (const box of boxes) box.checked = theme === "deliveries" && this.wereOn.includes(box);
    this.current = document.body.dataset.theme = theme;
    for (const section of document.querySelectorAll("[data-themes]")) {
      section.hidden = !section.dataset.themes.split(" ").includes(theme);
    }
    if (this.loudest) this.map[theme === "noise" ? "addLayer" : "removeLayer"](this.loudest);
  }

  /** Draws on an empty canvas. Streets and hills stay visible through the colours. */
  drawAreas(target) {
    if (!(this.current in this.areas)) return;
    for (const { shapes, colour } of this.areas[this.current]) target.fill(shapes, colour);
    target.fade(0.75);
  }
}

function markLoudest({ lon, lat, label }) {
  const icon = L.divIcon({ className: "dg-loudest", iconSize: [36, 36] });
  const options = { permanent: true, direction: "top", offset: [0, -18], className: "dg-loudest-label" };
  return L.marker([lat, lon], { icon, interactive: false, keyboard: false }).bindTooltip(element("span", "", label), options);
}
