<template>
  <!-- The report's map needs scripts. Without allow-same-origin, they cannot reach the page. -->
  <iframe class="dg-report" data-test="report" title="Report" sandbox="allow-scripts" :srcdoc="page"></iframe>
</template>

<style id="dronegis-report">
.dg-report { display: block; flex: 1; width: 100%; min-height: 0; border: 1px solid var(--line); }
.dg-report-downloads { display: flex; gap: 8px; margin-bottom: 8px; }
.dg-report-downloads .dg-controls button { padding: 0 12px; }
.dg-report-body { display: flex; flex: 1; flex-direction: column; min-height: 0; }
</style>
