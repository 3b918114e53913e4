import type { Figure } from '../../../core/data/figure.js';
import { ACCENT, FAINT, INK, MUTED, themed } from '../../figures/index.js';
import { formatCount, shorten } from '../../figures/theme.js';
import { ROOT, type Tree } from './grow.js';

/** Nodes are numbered as they grew, so the first ones are themselves a tree. */
const MOST_NODES = 120;
const [INDENT, LINE_HEIGHT, TEXT_WIDTH] = [18, 19, 460];

/** The tree as an indented outline. */
export function treeFigure({ root, nodes }: Tree, topTerms: readonly string[][]): Figure {
  const lines = [{ x: 0, y: 0, parentX: 0, parentY: 0, leaf: false, text: `${formatCount(root.F.rows)} documents` }];
  const list = (parent: number, { x: parentX, y: parentY }: { x: number; y: number }): void => {
    for (const { id, children, documents } of nodes.slice(0, MOST_NODES).filter((node) => node.parent === parent)) {
      const text = `${id}: ${topTerms[id].slice(0, 6).map(shorten).join(', ')} (${formatCount(documents.length)})`;
      const at = { x: parentX + INDENT, y: lines.length * LINE_HEIGHT };
      lines.push({ ...at, parentX, parentY, leaf: children.length === 0, text });
      list(id, at);
    }
  };
  list(ROOT, lines[0]);
  const pixels = (field: string) => ({ field, type: 'quantitative', scale: null, axis: null }) as const;
  const byLeaf = (leaf: string, inner: string) => ({ condition: { test: 'datum.leaf', value: leaf }, value: inner });
  const rule = { type: 'rule', color: FAINT } as const;
  const [x, y] = [pixels('x'), pixels('y')];
  return themed(
    {
      width: Math.max(...lines.map((line) => line.x)) + TEXT_WIDTH,
      height: (lines.length - 1) * LINE_HEIGHT,
      data: { values: lines },
      layer: [
        { mark: rule, encoding: { x: pixels('parentX'), y, y2: { field: 'parentY' } } },
        { mark: rule, encoding: { x, x2: { field: 'parentX' }, y } },
        { mark: { type: 'circle', size: 45, opacity: 1 }, encoding: { x, y, color: byLeaf(ACCENT, FAINT) } },
        {
          mark: { type: 'text', align: 'left', dx: 8, fontSize: 11, limit: TEXT_WIDTH },
          encoding: { x, y, text: { field: 'text' }, color: byLeaf(INK, MUTED) },
        },
      ],
    },
    { title: 'Topic tree', subtitle: 'id: top terms (documents)' },
    nodes.length > MOST_NODES ? [`The first ${MOST_NODES} of ${formatCount(nodes.length)} nodes`] : [],
  );
}
