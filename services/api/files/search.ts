/** Searches a table on a file thread. Its index is built once and stored, and stays in memory while searches keep coming. */
import type { Cell, Table } from '../../core/data/value.js';
import { FactordError } from '../../core/errors.js';
import { buildIndex, indexName, type SearchIndex } from '../../core/search/corpus.js';
import type { SearchPlan } from '../../core/search/plan.js';
import { type Found, search } from '../../core/search/search.js';
import type { Blobs } from '../../core/store/blobs/blobs.js';
import { pack, unpack } from '../../core/store/packed.js';
import { type Location, loadValue } from '../../core/store/values.js';
import { dropped } from '../../core/threads.js';

export interface SearchJob {
  datasetId: string;
  location: Location;
  /** The dataset's stored index, which may be one of other columns. */
  indexBlob: string | null;
  reindex: boolean;
  plan: SearchPlan;
  /** The page: this many matches, after the row at this position. */
  after: number;
  count: number;
}

export interface Searched extends Omit<Found, 'matches'> {
  total: number;
  items: { id: string; row: number; cells: Record<string, Cell> }[];
  idColumn: string | null;
}

/** A job first says so if it has stored a new index, and then gives its result. */
export type SearchItem = { indexBlob: string } | Searched;

interface Corpus {
  table: Table;
  index: SearchIndex;
}

const MOST_KEPT = 3;
const KEEP_MS = 300_000;
/** The reply is written by the thread that serves requests. */
const MOST_LISTED_IDS = 250_000;

const kept = new Map<string, Corpus & { timer: NodeJS.Timeout }>();

export async function* searchTable(blobs: Blobs, job: SearchJob): AsyncGenerator<SearchItem> {
  const name = JSON.stringify([job.location, indexName(job.plan)]);
  const recent = job.reindex ? undefined : kept.get(name);
  const table = recent?.table ?? ((await loadValue(blobs, job.location)) as Table);
  const known = recent?.index ?? (await loadIndex(blobs, job, name));
  const index = known ?? buildIndex(table, job.plan);
  if (!known) yield { indexBlob: await blobs.save(job.datasetId, 'index', new Map([[name, pack(index)]])) };
  keep(name, { table, index });
  yield answer({ table, index }, job);
}

/** An index that is lost or damaged is simply built again. */
async function loadIndex(blobs: Blobs, { indexBlob, reindex }: SearchJob, name: string): Promise<SearchIndex | null> {
  if (reindex || !indexBlob) return null;
  return blobs.loadEntry(indexBlob, name).then(unpack<SearchIndex>, () => null);
}

function keep(name: string, corpus: Corpus): void {
  clearTimeout(kept.get(name)?.timer);
  kept.delete(name);
  kept.set(name, { ...corpus, timer: setTimeout(forget, KEEP_MS, name).unref() });
  for (const oldest of [...kept.keys()].slice(0, -MOST_KEPT)) forget(oldest);
}

function forget(name: string): void {
  const corpus = kept.get(name);
  clearTimeout(corpus?.timer);
  kept.delete(name);
  // The text takes about twice the room of its places.
  dropped(3 * (corpus?.index.fields.abstract.places.byteLength ?? 0));
}

function answer({ table, index }: Corpus, { plan, after, count }: SearchJob): Searched {
  const { matches, ...found } = search(index, plan);
  const listed = found.resultsTable?.reduce((total, row) => total + row.num_papers, 0) ?? 0;
  if (listed > MOST_LISTED_IDS) {
    throw new FactordError(
      'limit_exceeded',
      `The results table would list ${listed} ids, and a reply holds ${MOST_LISTED_IDS}. Run the method "cheetah" for it.`,
    );
  }
  const page = matches.filter((row) => row > after).slice(0, count);
  const cellsOf = (row: number): Record<string, Cell> =>
    Object.fromEntries(table.columns.map(({ name, values }) => [name, values[row]]));
  const items = page.map((row) => ({ id: index.ids[row], row, cells: cellsOf(row) }));
  return { ...found, total: matches.length, items, idColumn: index.idColumn };
}
