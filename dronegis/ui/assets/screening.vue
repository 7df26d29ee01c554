<template>
  <div class="dg-screening" role="status">
    <span v-for="[label, value, detail] in figures" :key="label">{{ label }}: <b>{{ value }}</b> ({{ detail }}).</span>
    <small>{{ note }}</small>
  </div>
</template>
