<template>
  <div class="dg-controls dg-pinned">
    <template v-if="pinned">
      <h2>
        <span>Pinned run</span>
        <button v-if="pin_label" data-test="pin" title="Replace the pinned run" @click="pin(null)">{{ pin_label }}</button>
        <button data-test="unpin" @click="unpin(null)">Unpin</button>
      </h2>
      <div data-test="pinned">
        <small>{{ pinned.design }}</small>
        <p v-if="pinned.cautions.length" data-test="pin-caution" role="status">{{ pinned.cautions.join(" ") }}</p>
        <table>
          <tr><td></td><th>Pinned</th><th>This run</th><th>Change</th></tr>
          <tr v-for="[label, ...values] in pinned.rows" :data-row="label">
            <th>{{ label }}</th><td v-for="value in values">{{ value }}</td>
          </tr>
        </table>
        <small>{{ pinned.remarks.join(" ") }}</small>
      </div>
    </template>
    <template v-else>
      <h2>Compare runs</h2>
      <button data-test="pin" :disabled="!pin_label" title="Keep the result of this run, to compare the next runs with it"
        @click="pin(null)">{{ pin_label || "Pin this run" }}</button>
    </template>
  </div>
</template>

<style id="dronegis-pinned">
.dg-pinned { overflow-wrap: anywhere; }
.dg-pinned h2 span { flex: 1; }
.dg-page .dg-pinned h2 button { width: auto; height: auto; margin-left: 12px; border: 0; background: none; color: var(--accent); font-size: 12px; font-weight: 400; }
.dg-pinned table { width: 100%; margin: 4px 0; border-collapse: collapse; font-size: 12px; line-height: 16px; }
.dg-pinned :is(th, td) { padding: 0 0 0 6px; text-align: right; white-space: nowrap; }
.dg-pinned th { color: var(--muted); font-weight: 400; }
.dg-pinned th:first-child { padding: 0; text-align: left; white-space: normal; }
.dg-pinned td:last-child { font-weight: 700; }
.dg-page .dg-pinned p { margin: 4px 0 0; padding: 2px 8px; border-radius: 6px; background: #fdeee3; color: #7a3300; font-size: 12px; }
</style>
