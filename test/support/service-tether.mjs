// Ends a process when the test that started it has gone, however that ended: its end of stdin then closes.
import { isMainThread } from 'node:worker_threads';

if (isMainThread) process.stdin.on('end', () => process.kill(process.pid, 'SIGKILL')).resume();
