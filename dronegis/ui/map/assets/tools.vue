<template>
  <div class="dronegis-tools" :data-tool="tool" :data-answered="answered" :data-busy="String(busy)"
    @pointermove="move" @pointerup="release" @pointercancel="cancelDrag">
    <div v-if="pressed" class="shield"></div>
    <svg v-if="ghost" class="ghost" :style="{ left: ghost.x + 'px', top: ghost.y + 'px' }" viewBox="0 0 28 28">
      <circle cx="14" cy="14" r="14" :fill="ghost.fill" />
    </svg>
    <div class="buttons" role="toolbar" aria-label="Map tools">
      <button v-for="each in tools" :key="each.name" :data-test="'tool-' + each.name" :title="each.tooltip"
        :aria-pressed="String(tool === each.name)" :disabled="busy"
        @click="choose(tool === each.name ? 'select' : each.name)">
        <svg viewBox="0 0 16 16" aria-hidden="true"><path :d="each.icon" /></svg>{{ each.label }}
      </button>
      <button data-test="tool-undo" title="Take back the latest change on the map" :disabled="busy || !can_undo"
        @click="undo(null)">
        <svg viewBox="0 0 16 16" aria-hidden="true"><path d="M5.5 2.5 2.5 5.5l3 3M2.5 5.5h7a4 4 0 0 1 0 8H6" /></svg>Undo
      </button>
    </div>
    <div v-if="refusal" class="note refusal" role="alert">
      <span data-test="map-refusal">{{ refusal }}</span>
      <button @click="choose(tool)">Close</button>
    </div>
    <div v-else-if="hint" class="note" role="status">
      <span data-test="map-hint">{{ hint }}</span>
      <template v-if="tool !== 'select' && !busy">
        <button v-if="tool === 'draw-zone'" data-test="finish-zone" :disabled="!can_finish" @click="finish(null)">Finish</button>
        <button @click="choose('select')">Cancel</button>
      </template>
    </div>
  </div>
</template>

<script>
// Clicks reach the server through the map itself. Only the drag of a depot is followed here, so that the depot
// keeps up with the pointer, and the map does not pan under it.
const MIN_DRAG_PX = 6;
const PREVIEW_EVERY_MS = 120;

module.exports = {
  data: () => ({
    pressed: null,
    ghost: null,
    tools: [
      { name: "select", label: "Select or drag", icon: "M3.5 2v11l3-3 2 4.3 1.8-.9-2-4.1h4.2z",
        tooltip: "Click anything to see its details. Drag a depot to move it, which starts the run again" },
      { name: "add-depot", label: "Add depot", icon: "M2.5 2.5h11v11h-11zM8 5v6M5 8h6",
        tooltip: "Add a depot where you click" },
      { name: "draw-zone", label: "Draw zone", icon: "M2 6.5 8 2l6 3.5-2 8-8-1zM5 10l5-5M8 11l3-3",
        tooltip: "Draw a no-fly zone, corner by corner" },
      { name: "remove", label: "Remove", icon: "M2.5 4.5h11M6 4.5v-2h4v2M4 4.5l.7 9h6.6l.7-9",
        tooltip: "Remove a depot, or a no-fly zone that you drew" },
    ],
  }),
  computed: {
    hint() {
      if (this.busy) return "Applying the change. The run will start again.";
      return {
        "add-depot": "Click where the new depot should be.",
        "draw-zone": this.can_finish ? "Click more corners, or the first one to finish." : "Click each corner of the no-fly zone.",
        remove: "Click a depot or a no-fly zone to remove it.",
      }[this.tool];
    },
  },
  watch: {
    answered() {
      if (!this.pressed) this.ghost = null;
    },
  },
  mounted() {
    this.listening = new AbortController();
    const options = { capture: true, signal: this.listening.signal };
    document.addEventListener("pointerdown", this.press, options);
    document.addEventListener("dblclick", this.preventZoom, options);
    document.addEventListener("keydown", this.key, options);
  },
  beforeDestroy() {
    this.listening.abort();
  },
  methods: {
    isOnMap(event) {
      return !!this.$el.closest(".dronegis-map")?.querySelector(".leaflet-container")?.contains(event.target);
    },
    press(event) {
      if (!this.isOnMap(event)) return;
      this.toolAtLastPress = this.toolAtPress;
      this.toolAtPress = this.tool;
      if (this.tool !== "select" || this.busy || event.button !== 0 || this.pressed) return;
      if (!event.target.matches("path.dronegis-depot")) return;
      event.preventDefault();
      event.stopPropagation();
      const fill = event.target.getAttribute("fill");
      const symbol = event.target.getBoundingClientRect();
      const frame = this.$el.getBoundingClientRect();
      this.pressed = {
        index: Number(fill.match(/\d+/)[0]) - 1,
        fill,
        x: symbol.left - frame.left,
        y: symbol.top - frame.top,
        start: event,
      };
      this.previewedAt = 0;
      this.$el.setPointerCapture(event.pointerId);
    },
    offset(event) {
      return [event.clientX - this.pressed.start.clientX, event.clientY - this.pressed.start.clientY];
    },
    move(event) {
      if (!this.pressed) return;
      const [east, south] = this.offset(event);
      if (!this.ghost && Math.hypot(east, south) < MIN_DRAG_PX) return;
      this.ghost = { x: this.pressed.x + east, y: this.pressed.y + south, fill: this.pressed.fill };
      clearTimeout(this.timer);
      this.timer = setTimeout(() => {
        this.previewedAt = performance.now();
        this.drag([this.pressed.index, east, south]);
      }, this.previewedAt + PREVIEW_EVERY_MS - performance.now());
    },
    release(event) {
      if (!this.pressed) return;
      const { index } = this.pressed;
      const offset = this.offset(event);
      const map = this.$el.closest(".dronegis-map").querySelector(".leaflet-container").getBoundingClientRect();
      const { clientX: x, clientY: y } = event;
      if (Math.hypot(...offset) < MIN_DRAG_PX) {
        this.cancelDrag();
        this.pick(index);
      } else if (x < map.left || x > map.right || y < map.top || y > map.bottom) {
        this.cancelDrag();
      } else {
        clearTimeout(this.timer);
        this.pressed = null;
        this.drop([index, ...offset]);
      }
    },
    cancelDrag() {
      clearTimeout(this.timer);
      if (this.ghost) this.choose("select");
      this.pressed = this.ghost = null;
    },
    preventZoom(event) {
      // The first click of the two may have finished the edit, and so have put the tool away.
      if (this.isOnMap(event) && this.toolAtLastPress !== "select") event.stopPropagation();
    },
    key(event) {
      if (event.key === "Escape" && this.pressed) return this.cancelDrag();
      if (this.tool === "select" || this.busy || event.target.closest("input, select, textarea")) return;
      if (event.key === "Escape") this.choose("select");
      else if (this.tool !== "draw-zone" || !this.isOnMap(event)) return;
      else if (event.key === "Enter") this.finish(null);
      else if (event.key === "Backspace") this.take_back_corner(null);
    },
  },
};
</script>
