<template>
  <dialog ref="dialog" class="dg-dialog" :class="{ 'dg-wide': wide }" :aria-label="title" @cancel.prevent="dismiss(null)">
    <header>
      <h2>{{ title }}</h2>
      <button aria-label="Close the dialog" @click="dismiss(null)">×</button>
    </header>
    <div class="dg-dialog-body">
      <jupyter-widget v-for="child in children" :key="child" :widget="child"></jupyter-widget>
    </div>
  </dialog>
</template>

<script>
module.exports = {
  mounted() {
    this.$nextTick(() => this.$refs.dialog.showModal());
  },
};
</script>
