<template>
  <div v-show="shown" class="dg-controls dg-study">
    <small>Service target</small>
    <div class="dg-study-target">
      <select aria-label="Kind of target" data-test="target-kind" v-model="form.target_kind" @change="offer_value">
        <option v-for="(kind, key) in kinds" :value="key">{{ kind.label }}</option>
      </select>
      <input aria-label="Value of the target" data-test="target-value" inputmode="decimal" v-model="form.target_value"
        @input="is_touched = true" />
      <span>{{ kinds[form.target_kind].unit }}</span>
    </div>
    <label title="Drones are compared with this cost. Without it, they are compared with the best design without drones.">
      <small>Your cost per delivery today ({{ currency }})</small>
      <input aria-label="Present cost per delivery" data-test="present-cost" inputmode="decimal" placeholder="optional"
        v-model="form.present_cost" />
    </label>
    <p v-if="error" class="dg-study-warning" data-test="study-error" role="alert">{{ error }}</p>
    <p v-else-if="pending" class="dg-study-warning">The run on the map is used. Press Reset first to apply your new settings.</p>

    <div class="dg-study-part">
      <small>Size five operating modes at the depots on the map, and rank them by cost.</small>
      <button data-test="start-compare" @click="start(['compare', form])">Compare modes</button>
    </div>
    <div class="dg-study-part">
      <small>Find the cheapest depots, fleet and policy. {{ depots_note }}</small>
      <div class="dg-study-limits">
        <label v-for="(label, key) in limits" title="One number, a range such as 2-6, or empty for any number">
          <small>{{ label }}</small>
          <input :aria-label="label + ' to try'" :data-test="'plan-' + key" placeholder="any" v-model="form[key]" />
        </label>
      </div>
      <button class="dg-primary" data-test="start-plan" @click="start(['plan', form])">Find the cheapest design</button>
    </div>
    <button v-if="earlier" class="dg-study-link" data-test="show-result" @click="show_result(null)">Show the last {{ earlier }}</button>
  </div>
</template>

<script>
// The inputs keep their own text, so that a redraw during play does not undo typing.
module.exports = {
  data: () => ({
    form: { target_kind: "", target_value: "", present_cost: "", depots: "", drones: "", trucks: "" },
    is_touched: false,
  }),
  created() {
    this.offer_target();
  },
  watch: {
    first_kind() {
      if (!this.is_touched) this.offer_target();
    },
  },
  methods: {
    offer_target() {
      this.form.target_kind = this.first_kind;
      this.form.target_value = this.kinds[this.first_kind].first_value;
    },
    offer_value() {
      this.form.target_value = this.kinds[this.form.target_kind].first_value;
      this.is_touched = true;
    },
  },
};
</script>

<style id="dronegis-study">
.dg-study { overflow-wrap: anywhere; }
.dg-page .dg-study h2 { margin: 0 0 6px; padding: 0; border: 0; }
.dg-page .dg-study p { margin: 8px 0; }
.dg-study-target { display: grid; grid-template-columns: 1fr 50px auto; align-items: center; gap: 4px; margin-bottom: 8px; }
.dg-study-part { display: grid; gap: 8px; margin-top: 12px; padding-top: 10px; border-top: 1px solid var(--line); }
.dg-study-limits { display: grid; grid-template-columns: repeat(3, 1fr); gap: 8px; }
.dg-study-warning { padding: 4px 8px; border-radius: 6px; background: #fdeee3; color: #7a3300; font-size: 12px; }
.dg-study-warning summary { cursor: pointer; }
.dg-page .dg-study button.dg-study-link { width: auto; height: auto; border: 0; background: none; color: var(--accent); font-size: 12px; font-weight: 400; }
.dg-study > .dg-study-link { margin-top: 10px; }
.dg-study progress { width: 100%; }
.dg-study-design { display: grid; grid-template-columns: 1fr auto; gap: 0 6px; margin-top: 6px; padding-top: 6px; border-top: 1px solid var(--line); }
.dg-study-design small { grid-column: 1 / -1; }
.dg-page .dg-study-design button { width: 72px; height: 22px; font-size: 12px; }
</style>
