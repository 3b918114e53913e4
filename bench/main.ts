// npm run bench [-- SUITE [CASE]...]: prints each figure as a Markdown table row.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { watchSteal } from './support/host.js';
import { formatMeasurement, type Suite } from './support/report.js';

const suites = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace(/\.ts$/, ''));
const [chosen, ...only] = process.argv.slice(2);
if (chosen && !suites.includes(chosen))
  throw new Error(`There is no suite "${chosen}". Choose from ${suites.join(', ')}.`);

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node.js ${process.version}`);
for (const name of chosen ? [chosen] : suites) {
  const { suite }: { suite: Suite } = await import(`./suites/${name}.js`);
  console.log(`\n## ${name}\n\n| what | measured | target | detail | stolen |\n|---|---|---|---|---|`);
  const stolen = watchSteal();
  for await (const measurement of suite(only)) console.log(`${formatMeasurement(measurement)} ${stolen()} |`);
}
