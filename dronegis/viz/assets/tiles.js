const REPLACED_BY_TILES = ["streets", "buildings", "nature", "hills"];

/** The checkbox of the online tiles. If none of them can be loaded, the city's own base map takes their place. */
function connectTiles(map, switches, redraw) {
  const box = switches.get("tiles");
  let tiles;
  map.eachLayer((layer) => layer instanceof L.TileLayer && (tiles ??= layer));
  if (!box || !tiles) return;
  const notes = [...document.querySelectorAll("[data-tile-note]")];
  // A page that is opened from disk sends no Referer.
  const isRefused = location.protocol === "file:" && tiles.options.needsReferer;
  let hasLoaded = false;

  const show = (isOn, note = null) => {
    for (const each of notes) each.hidden = each.dataset.tileNote !== note;
    for (const layer of REPLACED_BY_TILES) if (switches.has(layer)) switches.get(layer).checked = !isOn;
    box.checked = isOn;
    map[isOn ? "addLayer" : "removeLayer"](tiles);
    redraw();
  };
  box.addEventListener("change", () => (isRefused ? show(false, "referer") : show(box.checked)));
  tiles.on("tileload", () => (hasLoaded = true));
  tiles.on("load", () => hasLoaded || setTimeout(() => show(false, "failed")));
  if (isRefused) show(false, "referer");
}
