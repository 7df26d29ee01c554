<template>
  <div class="dg-tabs dg-sections" role="tablist">
    <button v-for="name in names" role="tab" :aria-selected="String(name === shown)" @click="show(name)">{{ name }}</button>
  </div>
</template>
