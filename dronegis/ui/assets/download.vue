<template>
  <div class="dg-controls dg-download">
    <button :title="tooltip" @click="request(null)">{{ label }}</button>
  </div>
</template>

<script>
module.exports = {
  watch: {
    content(bytes) {
      if (!bytes) return;
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob([bytes]));
      link.download = this.filename;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
      this.saved(null);
    },
  },
};
</script>
