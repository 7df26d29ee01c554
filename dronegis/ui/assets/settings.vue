<template>
  <div class="dg-controls">
    <div class="dg-fields">
      <label v-for="field in fields" :key="field.key" :data-key="field.key" :title="field.tooltip">
        <small>{{ field.label }}</small>
        <select v-if="field.options.length" :aria-label="field.label" v-model="typed[field.key]" @change="send(field)">
          <option v-for="option in field.options" :value="option" :title="field.descriptions[option]">{{ option }}</option>
        </select>
        <input v-else :aria-label="field.label" inputmode="decimal" v-model="typed[field.key]" @input="send(field)"
          :placeholder="field.hint" :disabled="field.key === 'demand.orders_per_hour' && !!field.hint" />
        <small v-if="refusal && field.key === 'dispatch'" class="dg-refusal" role="alert">{{ refusal }}.</small>
        <small v-else-if="field.descriptions[typed[field.key]]" class="dg-description">{{ field.descriptions[typed[field.key]] }}</small>
      </label>
    </div>
    <p v-if="pending" class="dg-pending">{{ refusal ? "Check the settings" : "Press Reset to apply" }}</p>
  </div>
</template>

<script>
// The inputs keep their own text, so that a redraw during play does not undo typing or close a menu.
module.exports = {
  data: () => ({ typed: {} }),
  created() {
    this.load();
  },
  watch: {
    revision() {
      this.$nextTick(this.load);
    },
  },
  methods: {
    load() {
      this.typed = Object.fromEntries(this.fields.map((field) => [field.key, field.text]));
    },
    send(field) {
      this.edit([field.key, this.typed[field.key]]);
    },
  },
};
</script>
