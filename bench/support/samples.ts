/** The sample data of jrSiCKLSNMF and nmfem, which lies beside the checkout. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { type LabelledArray, labelled, type Table } from '../../services/core/data/value.js';
import { readDataset } from '../../services/core/formats/index.js';
import { PACKAGE_ROOT } from '../../services/core/package.js';

export const SHARED_DATA = join(PACKAGE_ROOT, '../shared/data');

/** RNA and ATAC counts, features by cells, and the type of each of the 300 cells. */
export async function simulatedCells(): Promise<{ views: (LabelledArray & { name: string })[]; types: string[] }> {
  const folder = join(SHARED_DATA, 'jrsickls');
  const { columns } = (await readDataset(join(folder, 'cells.csv'), { kind: 'table' })).value as Table;
  const [cells, types] = columns.map(({ values }) => values.map(String));
  const view = async (name: string) => {
    const { data } = (await readDataset(join(folder, `${name}.mtx.gz`))).value as LabelledArray;
    const features = gunzipSync(readFileSync(join(folder, `${name}_features.txt.gz`)));
    return { ...labelled(data, features.toString().trimEnd().split('\n'), cells), name };
  };
  return { views: [await view('rna'), await view('atac')], types };
}

/** The trips of 47,757 travellers by hour of the week. */
export async function travellers(): Promise<LabelledArray> {
  return (await readDataset(join(SHARED_DATA, 'nmfem/travelers.csv.gz'))).value as LabelledArray;
}
