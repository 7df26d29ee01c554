<template>
  <div class="dg-cost">
    <div class="dg-cost-row" data-test="cost">
      <div v-for="[label, value] in figures" class="dg-cost-figure" :data-figure="label" :title="items">
        <small>{{ label }}</small><b>{{ value }}</b>
      </div>
      <small class="dg-cost-notes" data-test="price-notes">{{ notes.join(" ") }}</small>
      <button v-if="pin_label" data-test="pin" title="Keep the result of this run, to compare the next runs with it"
        @click="pin(null)">{{ pin_label }}</button>
    </div>
    <div v-if="pinned" class="dg-pinned" data-test="pinned">
      <div class="dg-cost-row">
        <small class="dg-cost-notes"><strong>Pinned: {{ pinned.design }}.</strong> {{ pinned.remarks.join(" ") }}</small>
        <button data-test="unpin" @click="unpin(null)">Unpin</button>
      </div>
      <table v-if="pinned.rows.length">
        <tr v-for="(row, number) in pinned.rows" :data-row="row[0]">
          <component :is="number && column ? 'td' : 'th'" v-for="(cell, column) in row" :key="column">{{ cell }}</component>
        </tr>
      </table>
      <p v-if="pinned.cautions.length" data-test="pin-caution" role="status">{{ pinned.cautions.join(" ") }}</p>
    </div>
  </div>
</template>

<style id="dronegis-cost">
.dg-cost { padding: 0 20px; border-bottom: 1px solid var(--line); }
.dg-cost-row { display: flex; align-items: center; gap: 16px; padding: 4px 0; }
.dg-cost-figure { flex: none; min-width: 72px; white-space: nowrap; }
.dg-cost-figure b { font-size: 17px; line-height: 1.2; }
.dg-cost-notes { flex: 1; overflow-wrap: anywhere; }
.dg-cost button { flex: none; height: 28px; padding: 0 10px; border: 1px solid #c3cad1; border-radius: 6px; background: #f1f3f5; font-weight: 600; }
.dg-cost button:hover { border-color: var(--ink); }
.dg-pinned { padding-bottom: 4px; border-top: 1px solid var(--line); font-size: 12px; }
.dg-pinned strong { color: var(--ink); }
.dg-pinned table { width: 100%; border-collapse: collapse; white-space: nowrap; }
.dg-pinned :is(th, td) { padding: 0 0 0 8px; text-align: right; }
.dg-pinned th { color: var(--muted); font-weight: 400; }
.dg-pinned th:first-child { padding: 0; text-align: left; }
.dg-pinned [data-row="Difference"] { font-weight: 700; }
.dg-page .dg-pinned p { margin: 3px 0 0; padding: 2px 8px; border-radius: 6px; background: #fdeee3; color: #7a3300; }
</style>
