<template>
  <div class="dg-controls dg-study">
    <h2>{{ title }} <button class="dg-study-link" data-test="new-study" @click="show_form(null)">Start another</button></h2>
    <button class="dg-primary" data-test="open-report" @click="open_report(null)">Read or download the report</button>
    <p v-if="is_outdated" class="dg-study-warning" data-test="study-outdated">
      This result is for the case as it was before your latest changes. Loading a design undoes them.
    </p>
    <p data-test="study-answer">{{ answer }}</p>
    <details v-if="warnings.length" class="dg-study-warning">
      <summary>Before you rely on this ({{ warnings.length }})</summary>
      <p v-for="warning in warnings">{{ warning }}</p>
    </details>
    <div v-for="(design, number) in designs" class="dg-study-design" :data-design="design.name">
      <b>{{ design.name }}</b>
      <button v-if="design.can_load" data-test="load-design" :aria-label="'Load this design: ' + design.name"
        title="Make this design the case, to step through one run of it" :disabled="design.is_loaded"
        @click="load(number)">{{ design.is_loaded ? "Loaded" : "Load" }}</button>
      <small>{{ design.fleet }}{{ design.figures ? ": " + design.figures + "." : "" }}</small>
      <small v-if="design.is_loaded">
        The map shows one run, which can differ from these means.
        <template v-if="has_waits">Its times include any wait for a window or for the opening; those of the report do not.</template>
      </small>
    </div>
  </div>
</template>
