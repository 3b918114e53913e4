import { type Static, Type } from 'typebox';

const oneOf = <const Names extends string[]>(names: Names, description: string) =>
  Type.Optional(Type.Unsafe<Names[number]>({ type: 'string', enum: names, description }));
const flag = (description: string) => Type.Optional(Type.Boolean({ description }));
const text = (description: string) => Type.Optional(Type.String({ maxLength: 10_000, description }));

/** Overrides of what is otherwise detected. One that does not apply to the file is an error. */
export const READ_OPTIONS = Type.Object(
  {
    format: oneOf(
      [
        'csv',
        'gct',
        'sif',
        'mtx',
        'json',
        'jsonl',
        'xlsx',
        'parquet',
        'npy',
        'npz',
        'mat',
        '10x',
        'h5ad',
        'h5mu',
        'hdf5',
      ],
      'The format inside any compression. `csv` stands for every text table.',
    ),
    encoding: text('The encoding of a text file, such as `utf-8`, `utf-16le`, `windows-1252` or `shift_jis`.'),
    delimiter: oneOf(
      ['comma', 'semicolon', 'tab', 'pipe', 'space', 'none'],
      'What separates the cells of a text table. `space` is any run of blanks; `none` makes each line one cell.',
    ),
    decimal: oneOf(['point', 'comma'], 'The decimal mark. The other mark may then group thousands.'),
    quote: oneOf(['double', 'single', 'none'], 'The quotation mark around cells.'),
    comment: text('Lines that begin with this text are skipped; `none` keeps every line.'),
    skip_rows: Type.Optional(Type.Integer({ minimum: 0, description: 'Lines to skip above the header or the data.' })),
    header: flag('Whether the first row names the columns.'),
    row_labels: flag('Whether the first column of a matrix names the rows.'),
    drop_columns: text('Columns to leave out of a matrix: names or 1-based positions, separated by commas.'),
    missing: text('Spellings of a missing value, separated by commas, in place of NA, NaN, null and the like.'),
    duplicates: oneOf(
      ['refuse', 'sum', 'suffix'],
      'What becomes of rows or columns with one label: refuse the file, add them up, or number them (`a`, `a-1`).',
    ),
    part: text('The one sheet, variable, array or archived file to read.'),
    graph_layout: oneOf(['edges', 'adjacency'], 'Whether a graph is a list of edges or a square matrix.'),
    directed: flag('Whether an edge runs only from its first node to its second.'),
    weight_column: text('The column of edge weights, by name or 1-based position; `none` gives each edge weight 1.'),
    duplicate_edges: oneOf(
      ['max', 'sum', 'refuse'],
      'What becomes of a pair of nodes listed twice: keep the weight of larger magnitude, add them, or refuse the file.',
    ),
    index_base: Type.Optional(
      Type.Integer({
        minimum: 0,
        maximum: 1,
        description: 'Node ids count up from this number, and those that no edge names are isolated nodes.',
      }),
    ),
  },
  { additionalProperties: false },
);

export type ReadOptions = Static<typeof READ_OPTIONS>;
