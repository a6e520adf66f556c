import { declareFindings } from '../../core/findings.js';

export const queryFinding = declareFindings({
  'data.empty-result': {
    severity: 'warning',
    meaning: 'The result of a query has no rows.',
    hint: 'Check the filters and joins in `prep` against the data.',
  },
});
