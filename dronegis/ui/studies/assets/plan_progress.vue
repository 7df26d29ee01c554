<template>
  <div class="dg-controls dg-study" data-test="study-progress">
    <h2>{{ title }}</h2>
    <progress :aria-label="title"></progress>
    <div role="status">{{ is_cancelled ? "Cancelled. Writing the report of the best design so far" : stage }}...</div>
    <small>{{ counts }}</small>
    <p>
      <small>Best design so far, not confirmed</small>
      <b v-if="best" data-test="study-best">{{ best }}</b>
      <span v-else>None yet</span>
    </p>
    <button data-test="cancel-study" @click="cancel(null)">{{ is_cancelled ? "End now, without a report" : "Cancel" }}</button>
    <p><small>A search can take minutes. You can use the rest of the page meanwhile. Cancel keeps the best design so far.</small></p>
  </div>
</template>
