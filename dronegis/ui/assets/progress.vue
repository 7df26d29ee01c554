<template>
  <div class="dg-progress-place">
    <div v-if="label" class="dg-progress dg-controls" role="status" data-test="task">
      <span>{{ label }}</span>
      <progress v-if="share_done === null" key="unknown"></progress>
      <progress v-else :value="share_done"></progress>
      <button @click="end(null)">{{ button }}</button>
    </div>
  </div>
</template>
