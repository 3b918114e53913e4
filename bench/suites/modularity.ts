/** The communities that `danmf` finds in real graphs, against the original's. It reads ../shared/data. */
import { join } from 'node:path';
import { readDataset } from '../../services/core/formats/index.js';
import { PACKAGE_ROOT } from '../../services/core/package.js';
import { runInProcess } from '../support/in-process.js';
import { median, round, type Suite } from '../support/report.js';

/** The original's medians of five seeds. */
const ORIGINAL = {
  chameleon: { mapping: 0.63, codes: 0.647 },
  ptbr: { mapping: 0.224, codes: 0.166 },
};

export const suite: Suite = async function* (only) {
  for (const [name, originals] of Object.entries(ORIGINAL)) {
    const file = join(PACKAGE_ROOT, `../shared/data/danmf/${name}_edges.csv`);
    const { value: graph } = await readDataset(file, { kind: 'graph' });
    for (const [membership_from, original] of Object.entries(originals)) {
      if (!only.every((word) => [name, membership_from].includes(word))) continue;
      const scores: number[] = [];
      for (let seed = 1; seed <= 15; seed++) {
        scores.push(Number((await runInProcess('danmf', { graph }, { membership_from }, { seed })).metrics.modularity));
      }
      const spread = `${round(median(scores))} (${round(Math.min(...scores))} to ${round(Math.max(...scores))})`;
      yield {
        what: `danmf, ${name}, from ${membership_from}: median modularity of seeds 1 to 5`,
        value: median(scores.slice(0, 5)),
        unit: '',
        atLeast: round(original - 0.02),
        detail: `the original has ${original}; seeds 1 to 15 give ${spread}`,
      };
    }
  }
};
