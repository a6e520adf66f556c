import type { ModelBody } from './data.js';

export const NEWEST_FORMAT_VERSION = 2;

/** The oldest format version that holds this model, so that every release that can read it rightly may. */
export function formatVersionOf(body: ModelBody): number {
  if (body.task !== 'forecast') return 1;
  const blends = body.series.some(
    ({ method }) =>
      'forecaster' in method && method.forecaster.type === 'auto' && 'blend' in (method.forecaster.state as object),
  );
  return body.grid || body.id || body.regressors || body.withChina || blends ? 2 : 1;
}
