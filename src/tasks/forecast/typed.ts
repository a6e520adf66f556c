import type { Row } from '../../core/table/table.js';
import type { FitFacts, UntypedTask } from '../typed.js';

export interface TypedForecast<Facts extends FitFacts> extends Omit<UntypedTask, 'prediction'> {
  /** One row a step, with the time and a field for each label. */
  prediction: Row & { [Name in Facts['labelName']]: number };
}
