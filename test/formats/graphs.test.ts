import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { codes, read, readPlain, refusal } from './support.js';

const graph = (text, options = {}, filename = undefined) => readPlain(text, { kind: 'graph', options, filename });
const PATH = [
  [0, 1, 0],
  [1, 0, 1],
  [0, 1, 0],
];
const WEIGHTED = [
  [0, 2.5, 0],
  [2.5, 0, 3],
  [0, 3, 0],
];

describe('a path of three nodes', () => {
  test.each([
    ['bare pairs', 'a b\nb c\n', ['a', 'b', 'c'], PATH],
    ['integer ids, put in order', 'node_1,node_2\n10,2\n2,1\n', ['1', '2', '10'], PATH],
    ['ids written as floats', '0.0 1.0\n1.000e+00 2.0\n', ['0', '1', '2'], PATH],
    ['ids with leading zeros', '01,1\n1,001\n', ['01', '1', '001'], PATH],
    ["SNAP's comments", '# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n', ['0', '1', '2'], PATH],
    ['both directions and repeats', 'from,to\na,b\nb,a\nb,c\nb,c\n', ['a', 'b', 'c'], PATH],
    ['a header above gene symbols', 'bait\tprey\nTP53\tMDM2\nMDM2\tATM\n', ['TP53', 'MDM2', 'ATM'], PATH],
    ['weights without a header', 'a,b,2.5\nb,c,3\n', ['a', 'b', 'c'], WEIGHTED],
    ['columns in another order', 'weight,kind,target,source\n2.5,x,b,a\n3,y,c,b\n', ['a', 'b', 'c'], WEIGHTED],
    ["pandas' row counter", ',u,v,r2\n0,a,b,2.5\n1,b,c,3\n', ['a', 'b', 'c'], WEIGHTED],
    ["NetworkX's edge data", "a b {'weight': 2.5}\nb c {'weight': 3}\n", ['a', 'b', 'c'], WEIGHTED],
    ["NetworkX's empty edge data", 'a b {}\nb c {}\n', ['a', 'b', 'c'], PATH],
    ['an adjacency matrix', '0,1,0\n1,0,1\n0,1,0\n', ['0', '1', '2'], PATH],
    ['one without a corner cell', 'a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n', ['a', 'b', 'c'], PATH],
    ['one with its columns in another order', ',c,a,b\na,0,0,2.5\nb,3,2.5,0\nc,0,0,3\n', ['a', 'b', 'c'], WEIGHTED],
    ['Matrix Market', '%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n', ['0', '1', '2'], PATH],
    ['JSON rows', '[[0, 1, 2.5], [1, 2, 3]]', ['0', '1', '2'], WEIGHTED],
    [
      'node-link JSON',
      '{"nodes":[{"id":"a"},{"id":"b"},{"id":"c"}],"links":[{"source":"a","target":"b"},{"source":"c","target":"b"}]}',
      ['a', 'b', 'c'],
      PATH,
    ],
    ['SIF', 'a\nb pp a c\n', ['a', 'b', 'c'], PATH],
    ['SIF with non-breaking spaces', 'a\nb pp a\u00a0c\n', ['a', 'b', 'c'], PATH],
    ['SIF with tabs', 'a 1\tpd\tb 2\nb 2\tpp\tc 3\n', ['a 1', 'b 2', 'c 3'], PATH],
  ])('%s', async (_, text, nodes, adjacency) => {
    expect(await graph(text)).toEqual({ nodes, adjacency, directed: false });
  });
});

describe('options', () => {
  const twice = 'a,b,2\nb,a,-3\n';
  test.each([
    [
      {},
      [
        [0, -3],
        [-3, 0],
      ],
    ],
    [
      { duplicate_edges: 'sum' },
      [
        [0, -1],
        [-1, 0],
      ],
    ],
    [
      { directed: true },
      [
        [0, 2],
        [-3, 0],
      ],
    ],
    [
      { weight_column: 'none' },
      [
        [0, 1],
        [1, 0],
      ],
    ],
  ])('%j', async (options, adjacency) => {
    expect((await graph(twice, options)).adjacency).toEqual(adjacency);
  });

  test('index_base adds the nodes that no edge names', async () => {
    expect((await graph('2 4\n4 4\n', { index_base: 1 })).nodes).toEqual(['1', '2', '3', '4']);
  });

  test('graph_layout overrides the shape', async () => {
    expect(await graph('0,1\n0,0\n', { graph_layout: 'adjacency' })).toMatchObject({
      adjacency: [
        [0, 1],
        [0, 0],
      ],
      directed: true,
    });
  });

  test.each([
    ['repeated_edges', twice],
    ['unused_columns', 'from,to,x,y\na,b,1,2\n'],
    ['similar_labels', 'from,to\nann,bob\nAnn,bob\n'],
  ])('the warning %s', async (code, text) => {
    expect(codes(await read(text, { kind: 'graph' }))).toEqual([code]);
  });

  test.each([
    [twice, { duplicate_edges: 'refuse' }, '"a" and "b" is listed twice'],
    ['0 1\n', { index_base: 1 }, 'found "0"'],
    ['a,b,1\nb,c,much\nc,d,2\n', {}, 'Line 2, column 3: "much" is not a number'],
    ['from,to\na,b\nc,\n', {}, 'Line 3, column 2 ("to"): the edge lacks a node'],
    ['bait,prey\nann,bob\nbob,cy\n', {}, 'Pass header=true or header=false'],
    ['from,to\n', { header: true }, 'no edges'],
    ['a\nb\n', {}, 'two columns'],
    ['a pp\n', { format: 'sif' }, 'need a third name'],
  ])('%j with %j is refused', async (text, options, message) => {
    expect((await refusal(text, { kind: 'graph', options })).message).toMatch(message);
  });
});

test('any edges, as a list or as SIF, give the adjacency that they spell', () => {
  const node = fc.nat(6).map((k) => `n${k}`);
  const property = fc.asyncProperty(
    fc.array(fc.tuple(node, node), { minLength: 1 }),
    fc.boolean(),
    async (edges, isSif) => {
      const text = edges.map((edge) => `${edge.join(isSif ? ' binds ' : ',')}\n`).join('');
      const { nodes, adjacency } = await graph(text, {}, isSif ? 'a.sif' : 'a.csv');
      expect(nodes).toEqual([...new Set(edges.flat())]);
      const isEdge = (a, b) => edges.some(([from, to]) => (from === a && to === b) || (from === b && to === a));
      expect(adjacency).toEqual(nodes.map((a) => nodes.map((b) => +isEdge(a, b))));
    },
  );
  return fc.assert(property, { endOnFailure: true });
});
