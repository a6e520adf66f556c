import type { ResultFacts } from '../../connectors/connector.js';
import type { ModelData } from './data.js';

/** What a store should know of a model's predictions. */
export function resultFacts({ body }: Pick<ModelData, 'body'>): ResultFacts {
  if (body.task === 'clustering') return { tagIds: body.tags?.map(({ id }) => id) };
  if (body.task === 'forecast')
    return { fractional: body.labels.flatMap((label) => [label, `${label}_low`, `${label}_high`]) };
  return body.task === 'regression' ? { fractional: ['prediction'] } : {};
}
