import type { ChoiceListener } from '../runs/store/chosen-run.js';
import { note } from './output.js';

/** Says which run a name was taken to mean. It goes to standard error, as standard output may hold data. */
export const sayChoice: ChoiceListener = { onChosen: ({ description }) => note(description) };
