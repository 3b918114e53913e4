import { rowCount, type Table } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { listSome } from '../../../core/wording.js';
import { axisOfLabels, positionsByLabel } from '../shared/align.js';
import { columnIds, columnLabels } from '../shared/columns.js';

export interface NamedModules {
  names: string[];
  members: number[][];
}

/** Modules as positions among `nodes`, from the columns `module` and `node`, or else from one module a row. */
export function readModules(table: Table, nodes: readonly string[], field: string): NamedModules {
  if (rowCount(table) === 0) throw invalidInput(`${field} lists no module.`);
  const positions = positionsByLabel(axisOfLabels(nodes, 'the nodes'));
  const listed = memberships(table, field);
  const unknown = listed.map(([, node]) => node).filter((node) => !positions.has(node));
  if (unknown.length > 0) {
    throw invalidInput(
      `${field} names ${listSome([...new Set(unknown)])}, which the nodes (${listSome(nodes, 3)}) do not include. ` +
        'Spell them alike, and head the columns "module" and "node" unless each row is a module.',
    );
  }
  const modules = new Map<string, Set<number>>();
  for (const [name, node] of listed)
    modules.set(name, (modules.get(name) ?? new Set()).add(Number(positions.get(node))));
  return { names: [...modules.keys()], members: [...modules.values()].map((members) => [...members]) };
}

function memberships({ columns }: Table, field: string): [module: string, node: string][] {
  const [module, node] = ['module', 'node'].map((wanted) => columns.find(({ name }) => name.toLowerCase() === wanted));
  if (module && node) {
    const ids = columnIds(node, field);
    return columnIds(module, field).map((name, i) => [name, ids[i]]);
  }
  const cells = columns.map(columnLabels);
  return cells[0].flatMap((_, i) =>
    cells.flatMap((ids): [string, string][] => (ids[i] === null ? [] : [[String(i), ids[i]]])),
  );
}
