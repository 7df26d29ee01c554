<template>
  <div class="dg-controls dg-inputs">
    <div v-for="input in inputs" :key="input.kind" class="dg-input" :data-test="'input-' + input.kind">
      <div class="dg-input-text">
        <b :title="input.hint">{{ input.label }}</b>
        <small v-if="input.in_use" class="dg-in-use" :title="input.in_use">{{ input.in_use }}</small>
        <small v-else :title="input.hint">{{ input.otherwise }}</small>
      </div>
      <button v-if="input.can_remove" class="dg-quiet" :aria-label="'Remove ' + input.label" title="Do not use this"
        @click="remove(input.kind)">×</button>
      <button v-if="input.can_review" class="dg-small" :aria-label="'Columns of ' + input.label"
        title="See how the table was read, and correct its columns" @click="review(input.kind)">Columns</button>
      <button class="dg-small" :aria-label="'Upload ' + input.label" :title="input.hint"
        @click="$refs[input.kind][0].click()">Upload</button>
      <input :ref="input.kind" type="file" hidden :multiple="input.several" @change="offer(input.kind, $event.target)" />
      <form v-if="input.kind === 'city'" class="dg-place" @submit.prevent="find_place(place)">
        <input aria-label="Place name" placeholder="or a place name" v-model="place"
          title='A town or district, such as "Vaduz, Liechtenstein". It is downloaded from OpenStreetMap.' />
        <button class="dg-small" :disabled="!place.trim()">Find</button>
      </form>
    </div>
    <button v-if="has_reports" class="dg-link" @click="show_reports(null)">
      How the files were read<template v-if="skipped"> ({{ skipped.toLocaleString("en") }} skipped)</template>
    </button>
  </div>
</template>

<script>
// The server asks for each piece of a file in turn, through `wanted`.
module.exports = {
  data: () => ({ place: "", offered: [] }),
  watch: {
    async wanted(request) {
      if (!request) return;
      const file = this.offered[request.number][request.file];
      const piece = await file.slice(request.start, request.end).arrayBuffer().catch(() => new ArrayBuffer(0));
      this.send_piece(request.number, [piece]);
    },
  },
  methods: {
    offer(kind, input) {
      const files = [...input.files];
      input.value = ""; // so that the same file can be chosen again
      if (!files.length) return;
      const number = this.offered.push(files) - 1;
      this.upload({ kind, number, files: files.map((file) => [file.name, file.size]) });
    },
  },
};
</script>
