/** The HDF5 library, kept from reading any file but the upload and from holding on to files after an error. */
import { realpathSync } from 'node:fs';
import type { File, Group } from 'h5wasm/node';
import { blamingFile, unreadable } from '../refusals.js';
import type { Source } from '../source.js';

/** Emscripten's file system, through which the library reaches every file. */
interface FileSystem {
  open(path: string, flags: number, mode: number): object;
  fstat(descriptor: number): { ino: number };
  close(stream: object): void;
  ErrnoError: new (code: number) => Error;
}

const [CREATE_NEW, ACCESS_DENIED] = [0o300, 2];

interface Library {
  open(path: string): File;
  /** Closes whatever the library has left open. */
  release(): void;
}

async function loadLibrary(): Promise<Library> {
  const h5 = await import('h5wasm/node');
  const module = await h5.ready;
  // Without this, a failed read returns whatever was in memory.
  module.activate_throwing_error_handler();
  const system = module.FS as unknown as FileSystem;
  const [open, fstat, close] = [system.open.bind(system), system.fstat.bind(system), system.close.bind(system)];
  const streams = new Set<object>();
  let allowedPath = '';
  let filesOpened = 0;
  // A dataset may keep its bytes in any file that it names, and those would be the server's. The library itself
  // needs only a new file, in which it words its errors.
  system.open = (path, flags, mode) => {
    if (path !== allowedPath && (flags & CREATE_NEW) !== CREATE_NEW) throw new system.ErrnoError(ACCESS_DENIED);
    const stream = open(path, flags, mode);
    streams.add(stream);
    return stream;
  };
  system.close = (stream) => {
    streams.delete(stream);
    close(stream);
  };
  // After an error the library keeps what it cached of a file, and would show that for the next one with its inode.
  system.fstat = (descriptor) => Object.assign(fstat(descriptor), { ino: filesOpened });
  return {
    open(path) {
      allowedPath = path;
      filesOpened++;
      return new h5.File(path, 'r');
    },
    release() {
      for (const stream of streams) system.close(stream);
    },
  };
}

let library: Promise<Library> | undefined;
let lastUse: Promise<unknown> = Promise.resolve();

/** The signature follows a user block of 0, 512, 1024, … bytes. */
export function isHdf5(source: Source): boolean {
  for (let at = 0; at < source.size; at = Math.max(512, 2 * at)) {
    if (source.read(at, 8).toString('latin1') === '\x89HDF\r\n\x1a\n') return true;
  }
  return false;
}

/** Files take turns, since the library has one state. */
export function withHdf5<T>(source: Source, work: (root: Group) => Promise<T>): Promise<T> {
  const use = lastUse.then(async () => {
    library ??= loadLibrary();
    const { open, release } = await library;
    return blamingFile('HDF5', async () => {
      let file: File | undefined;
      try {
        file = open(realpathSync(source.path));
        return await work(file);
      } catch (error) {
        throw innermostCause(error);
      } finally {
        file?.close();
      }
    }).finally(release);
  });
  lastUse = use.then(
    () => undefined,
    () => undefined,
  );
  return use;
}

/** The library's message is its whole call stack, with the server's paths in it. */
function innermostCause(error: unknown): unknown {
  const cause = [...String(error).matchAll(/minor: (.*)/g)].at(-1)?.[1];
  if (cause === undefined) return error;
  if (!String(error).includes('external')) return new Error(cause.toLowerCase());
  return unreadable('The HDF5 file keeps some of its data in other files. Save all of it in this one.');
}
