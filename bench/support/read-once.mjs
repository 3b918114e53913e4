// Reads one file with the built package, in a process of its own so that no earlier read has warmed it up.
const { readDataset } = await import(new URL('../../dist/services/core/formats/index.js', import.meta.url).href);

const start = performance.now();
const { value } = await readDataset(process.argv[2]);
const seconds = (performance.now() - start) / 1000;
let total = 0;
for (const number of value.data.values) total += number;
console.log(JSON.stringify({ seconds, shape: value.shape, total }));
