/** Tells the kinds of HDF5 file apart by their members. One of no known kind gives each of its arrays as a part. */
import { type Collection, table, type Value } from '../../data/value.js';
import { checkLimit, type ReadLimits } from '../limits.js';
import { type Part, readParts, unusable } from '../parts.js';
import type { Reading } from '../reading.js';
import type { Source } from '../source.js';
import { tenXCollection } from '../ten-x.js';
import { readAnnData, readMuData } from './anndata.js';
import { isArray, readArray, readCompressed } from './arrays.js';
import { isDataFrame } from './data-frame.js';
import { withHdf5 } from './library.js';
import { readMat73 } from './mat73.js';
import {
  datasetIn,
  holdsTexts,
  isDataset,
  type Member,
  memberOf,
  membersOf,
  readNumbers,
  readTexts,
  shapeOf,
} from './members.js';

export function readHdf5(source: Source, reading: Reading): Promise<Value> {
  return withHdf5(source, (root) => {
    if (source.read(0, 6).toString('latin1') === 'MATLAB') {
      reading.confirmFormat('mat');
      return readMat73(root, reading);
    }
    const obs = memberOf(root, 'obs');
    if (obs && isDataFrame(obs)) {
      const isMultimodal = memberOf(root, 'mod') !== undefined;
      reading.confirmFormat(isMultimodal ? 'h5mu' : 'h5ad');
      return isMultimodal ? readMuData(root, reading) : readAnnData(root, reading);
    }
    // Cell Ranger 3 and later write one group, `matrix`; version 2 wrote one a genome.
    const counts = membersOf(root).filter(([, group]) => memberOf(group, 'barcodes') && memberOf(group, 'indptr'));
    reading.confirmFormat(counts.length > 0 ? '10x' : 'hdf5');
    const parts = counts.map(([name, group]) => ({ name, read: () => readTenX(group, reading.limits) }));
    return readParts(counts.length > 0 ? parts : collectParts(root, [], 1, reading.limits), reading);
  });
}

function readTenX(group: Member, limits: ReadLimits): Collection {
  const texts = (parent: Member, name: string): string[] => readTexts(datasetIn(parent, name), limits);
  const listed = memberOf(group, 'features');
  const features = listed
    ? { ids: texts(listed, 'id'), names: texts(listed, 'name'), types: texts(listed, 'feature_type') }
    : { ids: texts(group, 'genes'), names: texts(group, 'gene_names') };
  const shape = readNumbers(datasetIn(group, 'shape'), limits);
  return tenXCollection(readCompressed(group, { byRows: false, shape }, limits), features, texts(group, 'barcodes'));
}

/** Links can make a group contain itself, which the limits on depth and parts end. */
function collectParts(group: Member, parts: Part[], depth: number, limits: ReadLimits): Part[] {
  checkLimit(limits, 'maxNesting', depth);
  for (const [, member] of membersOf(group)) {
    const read: Part['read'] = () => {
      if (isArray(member)) return readArray(member, limits);
      if (isDataset(member) && holdsTexts(member) && shapeOf(member).length === 1)
        return table({ value: readTexts(member, limits) });
      return unusable('is neither numbers nor a list of texts');
    };
    const isLeaf = isDataset(member) || isArray(member) || membersOf(member).length === 0;
    if (isLeaf) checkLimit(limits, 'maxParts', parts.push({ name: member.path.replace(/^\/+/, ''), read }));
    else collectParts(member, parts, depth + 1, limits);
  }
  return parts;
}
