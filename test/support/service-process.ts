/** The built `factord` command as a child process. Run `npm run build` first; `npm test` does. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { PACKAGE_ROOT } from '../../services/core/package.js';

export interface Launch {
  /** `{ threads: 1 }` is `--threads=1`. */
  flags?: Record<string, string | number | boolean>;
  env?: Record<string, string>;
  /** Adds the methods of service-methods.mjs to the catalog. */
  probes?: boolean;
  cwd?: string;
}

export const scratchFolder = (): string => mkdtempSync(join(tmpdir(), 'factord-test-'));

export function factord(args: string[], { flags = {}, env = {}, probes = false, cwd }: Launch = {}) {
  const modules = ['service-tether.mjs', ...(probes ? ['service-methods.mjs'] : [])];
  const preload = modules.map((name) => `--import=${pathToFileURL(join(PACKAGE_ROOT, 'test/support', name))}`);
  const given = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
  // Tests must not reach a database or a bucket that the developer's shell names.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(DATABASE_URL|FACTORD_(?!KERNELS|ADDON))/.test(name),
  );
  const child = spawn(
    process.execPath,
    [...preload, join(PACKAGE_ROOT, 'dist/services/cli/main.js'), ...args, ...given],
    {
      cwd,
      env: { ...Object.fromEntries(inherited), ...env },
      stdio: ['pipe', 'pipe', 'pipe'],
    },
  );
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const exited = once(child, 'close').then(([code]) => ({ code: code as number | null, ...output }));
  return {
    child,
    output,
    exited,
    /** The JSON lines of its log so far. */
    log: (): Record<string, unknown>[] =>
      output.stderr
        .split('\n')
        .filter((line) => line.startsWith('{') && line.endsWith('}'))
        .map((line) => JSON.parse(line)),
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

export type Process = ReturnType<typeof factord>;

/** Starts `serve`, `api` or `solver` on free ports of the loopback, and waits until it is ready. */
export async function startRole(role: string, launch: Launch = {}) {
  const started = factord([role], { ...launch, flags: { port: 0, 'grpc-port': 0, ...launch.flags } });
  const [, url, grpcAddress] = await until(() => {
    if (started.child.exitCode !== null) throw new Error(`factord ${role} did not start:\n${started.output.stderr}`);
    return (role === 'solver' ? /is solving/ : /listening on (\S+) \(gRPC on (\S+)\)/).exec(started.output.stdout);
  });
  return { ...started, url, grpcAddress };
}

/** The first truthy result of `look`. */
export async function until<T>(look: () => T | Promise<T>, seconds = 90): Promise<NonNullable<Exclude<T, false>>> {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(25)) {
    const found = await look();
    if (found) return found as NonNullable<Exclude<T, false>>;
  }
  throw new Error(`Still waiting after ${seconds} s for ${look}`);
}
