<template>
  <div class="dg-tabs" role="tablist" :data-shown="names[shown]">
    <button v-for="(name, number) in names" role="tab" :aria-selected="String(number === shown)" @click="shown = number">{{ name }}</button>
  </div>
</template>

<script>
// The style sheet shows the chosen section, so the tabs need no answer from the server.
module.exports = { data: () => ({ shown: 0 }) };
</script>
