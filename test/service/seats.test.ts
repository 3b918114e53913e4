import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { CONTROL } from '../../services/solver/worker/protocol.js';
import { Seats } from '../../services/solver/worker/seats.js';

const tenant = (more = {}) => ({
  lane: 'runs',
  priority: 0,
  memoryBytes: 1,
  maxThreads: 99,
  isSuspect: false,
  ...more,
});

/** Asks for a seat. `threads()` is its share, and 0 while it waits. */
function ask(seats, who) {
  const control = new Int32Array(4);
  const taken = seats.take(who, new AbortController().signal).then((seat) => {
    seats.attach(seat, control);
    return seat;
  });
  return { taken, threads: () => nextTurn().then(() => control[CONTROL.threads]) };
}

test('one run has all threads, several share them, and a run that leaves gives its own back', async () => {
  const seats = new Seats(8, 100);
  const [a, b, c] = [tenant(), tenant(), tenant({ maxThreads: 1 })];
  const first = ask(seats, a);
  expect(await first.threads()).toBe(8);
  const [second, third] = [ask(seats, b), ask(seats, c)];
  expect([await first.threads(), await second.threads(), await third.threads()]).toEqual([4, 3, 1]);
  seats.leave(a);
  expect(await second.threads()).toBe(7);
});

test('with every thread taken a fit waits, and one quick run does not', async () => {
  const seats = new Seats(1, 100);
  const asked = [tenant(), tenant(), tenant({ lane: 'quick' }), tenant({ lane: 'quick' })].map((who) =>
    ask(seats, who),
  );
  expect(await Promise.all(asked.map(({ threads }) => threads()))).toEqual([1, 0, 1, 0]);
});

test('memory admits runs, and the further tasks of a run', async () => {
  const seats = new Seats(8, 100);
  const [a, b] = [tenant({ memoryBytes: 40 }), tenant({ memoryBytes: 70 })];
  const asked = [a, b, a, a].map((who) => ask(seats, who));
  expect(await Promise.all(asked.map(({ threads }) => threads()))).toEqual([4, 0, 4, 0]);
});

test('a free seat goes to the run that has fewest', async () => {
  const seats = new Seats(2, 100);
  const [a, b] = [tenant(), tenant()];
  const [first, , third, other] = [a, a, a, b].map((who) => ask(seats, who));
  seats.release(await first.taken);
  expect([await third.threads(), await other.threads()]).toEqual([0, 1]);
});

test('a suspect runs alone', async () => {
  const seats = new Seats(4, 100);
  const [innocent, suspect] = [tenant(), tenant({ isSuspect: true })];
  ask(seats, innocent);
  const waiting = ask(seats, suspect);
  expect(await waiting.threads()).toBe(0);
  seats.leave(innocent);
  expect([await ask(seats, tenant()).threads(), await waiting.threads()]).toEqual([0, 4]);
});

test('the next batch is fetched once a seat is about to be free, and only one', async () => {
  const seats = new Seats(1, 100);
  const [a, b] = [tenant({ lane: 'batches' }), tenant({ lane: 'batches' })];
  const seat = await ask(seats, a).taken;
  expect(seats.isOpen('batches')).toBe(false);
  const opened = seats.untilOpen('batches', new AbortController().signal);
  seats.expectRelease(seat);
  await opened;
  const next = ask(seats, b);
  expect([await next.threads(), seats.isOpen('batches')]).toEqual([0, false]);
  seats.leave(a);
  expect(await next.threads()).toBe(1);
});
