import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Cell } from '../data/value.js';
import { FactordError, type Warning } from '../errors.js';
import { checkLimit, type ReadLimits } from './limits.js';
import type { ReadOptions } from './options.js';

export const DATASET_KINDS = ['matrix', 'graph', 'table', 'collection'] as const;
export type DatasetKind = (typeof DATASET_KINDS)[number];

/** What was assumed, under the names of the options that override it; `compression` only informs. */
export type Detected = Record<string, Cell>;

const MOST_WARNINGS_ALIKE = 10;

/** One upload being read: what the user asked for, what has been found out, and the scratch files on the way. */
export class Reading {
  readonly detected: Detected = {};
  readonly warnings: Warning[] = [];
  private readonly consulted = new Set<string>();
  private isPartTaken = false;
  private unpackedBytes = 0;
  private scratchFolder?: string;
  private scratchFiles = 0;

  constructor(
    /** Undefined where the user left it to the file. */
    readonly kind: DatasetKind | undefined,
    private readonly options: ReadOptions,
    readonly limits: ReadLimits,
    private readonly scratchParent: string,
  ) {}

  /** The user's override, if any. Asking for it declares that the option applies to this file. */
  option<Name extends keyof ReadOptions>(name: Name): ReadOptions[Name] {
    this.consulted.add(name);
    const value = this.options[name];
    if (value !== undefined) this.detected[name] = value;
    return value;
  }

  /** The user's override or else what `detect` finds, recorded either way. */
  decide<Name extends keyof ReadOptions>(
    name: Name,
    detect: () => NonNullable<ReadOptions[Name]>,
  ): NonNullable<ReadOptions[Name]> {
    const value = this.option(name) ?? detect();
    this.detected[name] = value;
    return value;
  }

  /** Records a format that the content leaves no doubt about. */
  confirmFormat(format: NonNullable<ReadOptions['format']>): void {
    const given = this.decide('format', () => format);
    if (given === format) return;
    throw new FactordError('invalid_request', `format is ${given}, but the file is ${format}. Leave the option out.`);
  }

  /** The position among `names` of the part that the user chose, or -1. Of nested containers, only one gets it. */
  takePart(names: readonly string[]): number {
    const wanted = this.pendingPart();
    const position = wanted === undefined ? -1 : names.indexOf(wanted);
    if (position < 0) return position;
    this.isPartTaken = true;
    this.option('part');
    return position;
  }

  pendingPart(): string | undefined {
    return this.isPartTaken ? undefined : this.options.part;
  }

  /** Reads a companion file, to which the user's options do not apply. */
  async aside<T>(kind: DatasetKind, options: ReadOptions, work: (reading: Reading) => Promise<T>): Promise<T> {
    const other = new Reading(kind, options, this.limits, this.scratchParent);
    other.unpackedBytes = this.unpackedBytes;
    try {
      return await work(other);
    } finally {
      this.unpackedBytes = other.unpackedBytes;
      for (const { code, message } of other.warnings) this.warn(code, message);
      other.close();
    }
  }

  warn(code: string, message: string): void {
    const alike = this.warnings.filter((known) => known.code === code);
    if (alike.length < MOST_WARNINGS_ALIKE && !alike.some((known) => known.message === message)) {
      this.warnings.push({ code, message });
    }
  }

  refuseUnusedOptions(kind: string): void {
    const unused = Object.keys(this.options).find((name) => !this.consulted.has(name));
    if (unused === undefined) return;
    throw new FactordError(
      'invalid_request',
      `The option ${unused} does not apply to this file (${this.detected.format}, read as a ${kind}). Leave it out.`,
    );
  }

  /** Layers are listed from the outside in: `gzip, tar`. */
  noteCompression(method: string): void {
    const known = String(this.detected.compression ?? '')
      .split(', ')
      .filter(Boolean);
    this.detected.compression = [...new Set([...known, method])].join(', ');
  }

  countUnpacked(bytes: number): void {
    this.unpackedBytes += bytes;
    checkLimit(this.limits, 'maxUnpackedBytes', this.unpackedBytes);
  }

  /** A fresh path that lasts until `close`. No name from an archive ever reaches the file system. */
  scratchPath(): string {
    this.scratchFolder ??= mkdtempSync(join(this.scratchParent, 'factord-read-'));
    return join(this.scratchFolder, String(this.scratchFiles++));
  }

  close(): void {
    if (this.scratchFolder) rmSync(this.scratchFolder, { recursive: true, force: true });
  }
}
