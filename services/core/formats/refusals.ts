import { FactordError } from '../errors.js';

export function unreadable(message: string): FactordError {
  return new FactordError('unreadable_file', message);
}

export function ambiguous(message: string): FactordError {
  return new FactordError('ambiguous_file', message);
}

export function unsupported(message: string): FactordError {
  return new FactordError('unsupported_format', message);
}

export function damaged(format: string, cause: string): FactordError {
  return unreadable(`The ${format} file is damaged or cut short: ${cause}. Save it again and upload the whole file.`);
}

/** Runs a library on a user's bytes: what it throws describes the file, unless the operating system failed. */
export async function blamingFile<T>(format: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof FactordError || (error instanceof Error && 'syscall' in error)) throw error;
    const [cause] = String(error instanceof Error ? error.message : error).split('\n');
    throw damaged(format, cause.slice(0, 200).replace(/\.$/, ''));
  }
}
