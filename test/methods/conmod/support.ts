import { table } from '../../../services/core/data/value.js';
import { columnOf } from '../../support/graphs.js';

export const moduleTable = (modules) =>
  table({ module: modules.flatMap((members, m) => members.map(() => m)), node: modules.flat() });

export function modulesOf({ artifacts: { modules } }) {
  const lists = [];
  for (const [i, m] of columnOf(modules, 'module').entries())
    lists[m] = [...(lists[m] ?? []), Number(columnOf(modules, 'node')[i])];
  return lists;
}
