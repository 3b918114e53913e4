/** The counts of 10x Genomics' Cell Ranger, features by barcodes, whether they came in a folder or an .h5 file. */
import type { Matrix } from '../data/matrix.js';
import { selectRows } from '../data/rearrange.js';
import { type Collection, collection, labelled, selectLabels, table } from '../data/value.js';
import { suffixRepeats } from './labels.js';
import { unreadable } from './refusals.js';

export interface Features {
  ids: string[];
  names: string[];
  /** "Gene Expression", "Peaks", …; older files have none. */
  types?: string[];
}

/** Rows are labelled by name, as Seurat and Scanpy do. Each type of feature is also a part, if there are several. */
export function tenXCollection(X: Matrix, { ids, names, types }: Features, barcodes: string[]): Collection {
  if ([ids, names, types ?? ids].some(({ length }) => length !== X.rows) || barcodes.length !== X.cols) {
    throw unreadable(
      `The 10x matrix is ${X.rows} x ${X.cols}, but ${ids.length} features and ${barcodes.length} barcodes are listed. ` +
        'Check that the files come from one folder.',
    );
  }
  const distinctTypes = [...new Set(types)];
  const byType = (distinctTypes.length > 1 ? distinctTypes : []).map((type) => {
    const rows = names.map((_, i) => i).filter((i) => types?.[i] === type);
    const name = `types/${type.toLowerCase().replace(/\W+/g, '_')}`;
    return [name, labelled(selectRows(X, rows), selectLabels(names, rows), barcodes)];
  });
  const features = table({ label: suffixRepeats(names), id: ids, name: names, ...(types && { type: types }) });
  return { ...collection({ X: labelled(X, names, barcodes), features, ...Object.fromEntries(byType) }), main: 'X' };
}
