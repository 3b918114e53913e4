import { execFile } from 'node:child_process';
import { dirname, join } from 'node:path';
import { pythonWith } from '../../scripts/python.mjs';

/** Runs the commands of a Python environment. A failure throws with all that the command printed. */
export function pythonTools(environment, packages) {
  const bin = dirname(pythonWith(environment, packages));
  return (command, args, { env = {}, cwd = undefined } = {}) =>
    new Promise((resolve, reject) => {
      const options = { cwd, maxBuffer: 2 ** 26, env: { ...process.env, PATH: `${bin}:${process.env.PATH}`, ...env } };
      execFile(join(bin, command), args, options, (error, stdout, stderr) =>
        error ? reject(new Error(`${command} failed:\n${stdout}${stderr}`)) : resolve(stdout),
      );
    });
}
