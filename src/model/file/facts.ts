import type { ResultFacts } from '../../connectors/connector.js';
import type { ModelData } from './data.js';

/** What a store needs to know before it takes a model's predictions. */
export const resultFacts = ({ traits }: ModelData): ResultFacts => traits.resultFacts ?? {};
