import { afterEach, expect, it, vi } from 'vitest';
import { Registry } from '../../src/core/stage/registry.js';
import { fitEach, THREADED_FORECASTERS } from '../../src/forecasting/fit-each.js';
import { DAILY } from '../../src/forecasting/time/axis.js';
import { NO_HOLIDAYS } from '../../src/forecasting/time/calendar.js';
import { createRandom } from '../../src/numeric/random.js';
import { testContext } from '../support/index.js';

afterEach(() => vi.restoreAllMocks());

function fitted(type: string, options: object, seed: number, signal?: AbortSignal) {
  const random = createRandom(seed);
  const values = Float64Array.from({ length: 42 }, (_, day) => 50 + (day % 7) * seed + 4 * random.normal());
  const history = { name: 'sales', start: 19_000, values, known: new Uint8Array(values.length).fill(1) };
  const batch = { type, options, requests: [{ history, steps: 7 }], isMany: false, keepsMethod: true };
  const context = testContext({ horizon: 7, axis: DAILY, calendar: NO_HOLIDAYS, signal });
  return fitEach(batch, new Registry(THREADED_FORECASTERS), context);
}

let now = 1e9;

/** With this clock a turn is due after every step, however fast the machine is. */
function hurryClock(): void {
  vi.spyOn(performance, 'now').mockImplementation(() => {
    now += 1000;
    return now;
  });
}

const MODELS = [
  ['auto', { aim: 'percentage' }],
  ['auto', { aim: 'mean' }],
  ['ets', {}],
  ['theta', {}],
  ['mstl', {}],
] as const;

it.each(MODELS)('gives the same fits of %s %o when two take turns', async (type, options) => {
  const alone = [await fitted(type, options, 1), await fitted(type, options, 2)];
  hurryClock();
  expect(await Promise.all([fitted(type, options, 1), fitted(type, options, 2)])).toEqual(alone);
});

it.each(MODELS)('can cancel %s %o in the middle of one series', async (type, options) => {
  hurryClock();
  const controller = new AbortController();
  let turns = 0;
  const count = (): unknown => (++turns < 4 ? setImmediate(count) : controller.abort());
  setImmediate(count);
  await expect(fitted(type, options, 1, controller.signal)).rejects.toMatchObject({ code: 'ABORTED' });
});
