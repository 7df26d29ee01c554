<template>
  <!-- The report's map needs scripts. Without allow-same-origin, they cannot reach the page. -->
  <iframe class="dg-report" data-test="report" title="Report" sandbox="allow-scripts" :srcdoc="page"></iframe>
</template>

<style id="dronegis-report">
.dg-report { display: block; flex: 1; width: 100%; min-height: 0; border: 1px solid var(--line); }
.dg-report-downloads { display: flex; gap: 8px; margin-bottom: 8px; }
.dg-report-downloads button { height: 28px; padding: 0 10px; border: 1px solid #c3cad1; border-radius: 6px; background: #f1f3f5; font-weight: 600; }
.dg-report-downloads button:hover { border-color: var(--ink); }
</style>
