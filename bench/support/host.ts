import { existsSync, readFileSync } from 'node:fs';

const STAT = '/proc/stat';

function ticks(): { stolen: number; worked: number } {
  const [, user, nice, system, , , irq, softIrq, stolen] = readFileSync(STAT, 'utf8').split(/\s+/, 9).map(Number);
  return { stolen, worked: user + nice + system + irq + softIrq };
}

/** Each call gives the share of the time wanted since the last that a virtual machine's host gave to others. Linux only. */
export function watchSteal(): () => string {
  if (!existsSync(STAT)) return () => '';
  let last = ticks();
  return () => {
    const before = last;
    last = ticks();
    const [stolen, worked] = [last.stolen - before.stolen, last.worked - before.worked];
    return stolen + worked > 0 ? `${((100 * stolen) / (stolen + worked)).toFixed(1)}%` : '';
  };
}
