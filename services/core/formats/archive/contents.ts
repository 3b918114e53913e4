/** What the files of an archive are together: a workbook, an .npz, 10x folders, or just files. */
import type { Value } from '../../data/value.js';
import { readNpz } from '../binary/npz.js';
import { readXlsx } from '../binary/xlsx.js';
import { lenientPart } from '../lenient-part.js';
import { readParts } from '../parts.js';
import type { Reading } from '../reading.js';
import { unsupported } from '../refusals.js';
import type { Source } from '../source.js';
import { findTenXFolders, readTenXFolder } from './ten-x-folder.js';

type ReadFile = (file: Source, reading: Reading) => Promise<Value>;

export function readContents(
  archive: Source,
  method: 'zip' | 'tar',
  files: Source[],
  reading: Reading,
  readFile: ReadFile,
): Promise<Value> {
  const has = (name: string): boolean => files.some((file) => file.name === name);
  if (has('xl/workbook.xml')) {
    reading.confirmFormat('xlsx');
    return readXlsx(archive, files, reading);
  }
  if (has('[Content_Types].xml') || has('META-INF/manifest.xml')) {
    throw unsupported('The file is an office document, but no .xlsx workbook. Save the sheet as .xlsx or CSV.');
  }
  if (files.length > 0 && files.every(({ name }) => name.endsWith('.npy'))) {
    reading.confirmFormat('npz');
    return readNpz(files, reading);
  }
  reading.noteCompression(method);
  const folders = findTenXFolders(files);
  const loose = files.filter((file) => !isReadMe(file) && !folders.some((folder) => folder.files.includes(file)));
  const readers = [
    ...folders.map((folder) => ({ name: folder.name, read: (chosen: Reading) => readTenXFolder(folder, chosen) })),
    ...loose.map((file) => ({ name: stem(file.name), read: (chosen: Reading) => readFile(file, chosen) })),
  ];
  const names = withoutSharedFolder(readers.map(({ name }) => name));
  return readParts(
    readers.map(({ read }, k) => lenientPart(names[k], read, readers.length, reading)),
    reading,
  );
}

function isReadMe({ name }: Source): boolean {
  return /(^|\/)(readme|licen[cs]e|citation)(\.\w+)?$|\.(md|pdf|html?|png|jpe?g|svg)$/i.test(name);
}

function stem(name: string): string {
  return name.replace(/(?<=[^/])\.[a-z][a-z0-9]{0,6}(\.(gz|bz2))?$/i, '');
}

function withoutSharedFolder(names: string[]): string[] {
  const folder = names[0]?.slice(0, names[0].indexOf('/') + 1);
  const isShared = folder && names.every((name) => name.startsWith(folder));
  return isShared ? withoutSharedFolder(names.map((name) => name.slice(folder.length))) : names;
}
