<template>
  <div class="dg-cost" data-test="cost">
    <div v-for="[label, value] in figures" :data-figure="label" :title="items">
      <small>{{ label }}</small><b>{{ value }}</b>
    </div>
    <small data-test="price-notes">{{ notes.join(" ") }}</small>
  </div>
</template>

<style id="dronegis-cost">
.dg-cost { display: flex; align-items: center; gap: 20px; padding: 4px 20px; border-bottom: 1px solid var(--line); }
.dg-cost > div { flex: none; min-width: 72px; white-space: nowrap; }
.dg-cost b { font-size: 17px; line-height: 1.2; }
.dg-cost > small { flex: 1; text-align: right; overflow-wrap: anywhere; }
</style>
