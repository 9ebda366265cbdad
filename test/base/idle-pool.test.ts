import { expect, test } from 'vitest';
import { IdlePool } from '../../src/base/idle-pool.js';

function poolWith(options = {}) {
  const ended = [];
  const start = (kind, exit) => ({ kind, exit });
  return { ended, pool: new IdlePool({ start, end: (worker) => ended.push(worker), ...options }) };
}

test('a released worker serves the next job of its kind alone', () => {
  const { pool } = poolWith();
  const worker = pool.take('small');
  pool.release(worker, 'small');
  expect(pool.take('large')).not.toBe(worker);
  expect(pool.take('small')).toBe(worker);
  expect(pool.take('small')).not.toBe(worker);
});

test('a worker that has exited is not used again', () => {
  const { pool } = poolWith();
  const worker = pool.take();
  pool.release(worker);
  worker.exit();
  expect(pool.take()).not.toBe(worker);
});

test('a worker is ended where enough are idle', () => {
  const { pool, ended } = poolWith({ mostIdle: 1 });
  const workers = [pool.take(), pool.take()];
  for (const worker of workers) pool.release(worker);
  expect(ended).toHaveLength(1);
  expect(ended[0]).toBe(workers[1]);
});

test('a worker is ended when it has been idle for long', async () => {
  const { pool, ended } = poolWith({ idleMs: 1 });
  pool.release(pool.take());
  await expect.poll(() => ended).toHaveLength(1);
});
