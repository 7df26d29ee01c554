<template>
  <section class="dg-reading" data-test="reading-report">
    <h3>{{ title }}</h3>
    <template v-if="skipped.length">
      <h4>Skipped</h4>
      <ul><li v-for="item in skipped">{{ item }}</li></ul>
      <small v-if="more">And {{ more.toLocaleString("en") }} more. The download of a run lists them all.</small>
      <h4 v-if="notes.length" class="dg-plain">Read as</h4>
    </template>
    <ul><li v-for="note in notes">{{ note }}</li></ul>
  </section>
</template>
