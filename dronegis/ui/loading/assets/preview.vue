<template>
  <div class="dg-controls dg-preview" data-test="preview" :aria-busy="String(busy)">
    <p v-if="columns.length">Check the menu above each column. Change it if the column means something else.</p>
    <div v-if="columns.length" class="dg-sheet">
      <table>
        <thead>
          <tr>
            <th v-for="column in columns">
              <select :aria-label="'Meaning of ' + column.heading" :class="{ 'dg-unused': !column.role }" :disabled="busy"
                :value="column.role" @change="set_role([column.heading, $event.target.value])">
                <option v-for="[role, label] in roles" :value="role">{{ label }}</option>
              </select>
              <span :title="column.heading">{{ column.heading }}</span>
            </th>
          </tr>
        </thead>
        <tbody>
          <tr v-for="row in rows">
            <td v-for="(cell, n) in row" :title="cell" :class="{ 'dg-unused': columns[n] && !columns[n].role }">{{ cell }}</td>
          </tr>
        </tbody>
      </table>
    </div>
    <p v-if="error" class="dg-error" role="alert">{{ error }}</p>
    <div v-if="shown_options.length" class="dg-options">
      <label v-for="option in shown_options" :key="option.key" :title="option.key + ': ' + option.description">
        <small>{{ option.label }}</small>
        <select v-if="option.choices.length" :aria-label="option.label" :value="option.value" :disabled="busy"
          @change="set_option([option.key, $event.target.value])">
          <option v-for="choice in option.choices" :value="choice">{{ choice }}</option>
        </select>
        <input v-else :aria-label="option.label" placeholder="automatic" v-model="typed[option.key]"
          @change="set_option([option.key, $event.target.value])" />
      </label>
    </div>
    <div class="dg-findings">
      <jupyter-widget v-for="child in children" :key="child" :widget="child"></jupyter-widget>
    </div>
    <footer>
      <button v-if="options.length" class="dg-link" @click="shows_all = !shows_all">
        {{ shows_all ? "Fewer options" : "More options, such as units" }}
      </button>
      <progress v-if="busy"></progress>
      <button @click="discard(null)">Cancel</button>
      <button class="dg-primary" :disabled="busy || !!error" @click="accept(null)">Use this table</button>
    </footer>
  </div>
</template>

<script>
// The text boxes keep their own text, so that a redraw does not undo typing.
module.exports = {
  data: () => ({ typed: {}, shows_all: false, named: {} }),
  computed: {
    shown_options() {
      return this.options.filter((option) => this.shows_all || this.named[option.key]);
    },
  },
  created() {
    this.load();
  },
  watch: {
    options() {
      this.load();
    },
  },
  methods: {
    load() {
      this.typed = Object.fromEntries(this.options.map((option) => [option.key, option.value]));
      // An option that a message asks for is shown at once, and stays.
      for (const { key, is_asked_for } of this.options) if (is_asked_for) this.$set(this.named, key, true);
    },
  },
};
</script>
