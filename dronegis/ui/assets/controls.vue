<template>
  <div class="dg-controls">
    <div class="dg-pair">
      <select aria-label="Step length" v-model="length" @change="step_length(length)">
        <option v-for="minutes in step_lengths_min" :value="minutes">
          {{ minutes >= 1 ? minutes + " min" : minutes * 60 + " s" }} per step
        </option>
      </select>
      <button :disabled="!running" title="Simulate only the next event, such as a new order or a landing"
        @click="next_event(null)">Next event</button>
    </div>
    <form class="dg-pair" @submit.prevent="run_to(until)">
      <input aria-label="Time to run to" title='Write "14:30", "day 2, 09:00" or "end"' v-model="until" />
      <button :disabled="!running">Run to time</button>
    </form>

    <h2>What if</h2>
    <form class="dg-pair" @submit.prevent="rush(orders)">
      <label class="dg-unit"><input aria-label="Number of extra orders" v-model="orders" /> orders</label>
      <button :disabled="!running" title="Place this many extra orders now">Add orders</button>
    </form>
    <button :disabled="!running || !drone" title="A grounded drone is out of service until you restore it" @click="ground(null)">
      {{ drone ? (drone.in_service ? "Ground " : "Restore ") + drone.name : "Select a drone to ground it" }}
    </button>
  </div>
</template>

<script>
// The inputs keep their own text, so that a redraw during play does not undo typing or close a menu.
module.exports = {
  data: () => ({ length: 1, until: "12:00", orders: "30" }),
  created() {
    this.length = this.step_min;
  },
};
</script>
