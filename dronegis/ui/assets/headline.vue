<template>
  <div class="dg-top">
    <div class="dg-figures">
      <div class="dg-time"><small>{{ state }}</small><b class="dg-clock">{{ clock }}</b></div>
      <div v-for="[label, value] in figures" :key="label" :data-figure="label">
        <small>{{ label }}</small><b>{{ value }}</b>
      </div>
    </div>
    <button v-if="message || note" class="dg-dismiss" aria-label="Hide the message" @click="dismiss(null)">×</button>
    <div v-if="message" class="dg-message" role="alert">{{ message }}</div>
    <div v-else-if="note" class="dg-note" role="status">{{ note }}</div>
  </div>
</template>
