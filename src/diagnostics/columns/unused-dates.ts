import { listOf } from '../../core/errors.js';
import { isTime } from '../../core/table/columns.js';
import { builtInCheck } from '../check.js';

export const unusedDates = builtInCheck({
  type: 'unused-dates',
  summary: 'Names the date columns that the model does not read.',
  phase: 'fitted',
  findings: {
    'data.unused-dates': {
      severity: 'warning',
      meaning: 'A column holds dates, and the model does not use it, because no stage turns dates into numbers.',
      hint: 'To use it, put `date-parts` first in `features`, or use `model: auto`. Otherwise add it to `ignore`.',
    },
  },
  run({ columns: { features }, featureSteps, body }) {
    const dates = features.filter((column) => isTime(column.type) && !body.columns.includes(column));
    if (dates.length === 0) return undefined;
    const columns = dates.map(({ name }) => name);
    const names = listOf(columns);
    const adds = { steps: [`dates left out: ${names}`] };
    // An experiment that lists its features, or the dates to use, has made its choice.
    const isChosen = featureSteps.some(
      ({ stage, given }) => stage.type === 'date-parts' || (stage.type === 'vector-assembler' && given.columns),
    );
    if (isChosen) return { adds };
    const [these, them] = dates.length > 1 ? [`The dates ${names} are`, 'them'] : [`The date ${names} is`, 'it'];
    const message = `${these} left out. To use ${them}, put date-parts first in features, or use "model: auto". Otherwise add ${them} to ignore.`;
    return { adds, findings: [{ code: 'data.unused-dates', message, columns }] };
  },
});
