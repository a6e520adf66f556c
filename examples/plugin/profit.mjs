// A metric of your own: what the lender earns per application, if it lends to everyone who is not flagged.
import { defineMetric } from 'assay-ml';

const MARGIN = 0.15;
const LOSS = 0.6;

export default defineMetric({
  name: 'profit',
  label: 'Profit per loan',
  tasks: ['classification'],
  better: 'higher',
  columns: ['total_loan'],

  compute({ truth, predicted, weights, columns }) {
    let [profit, loans] = [0, 0];
    for (const [row, amount] of columns.total_loan.entries()) {
      loans += weights[row];
      if (predicted[row] === 0) profit += weights[row] * amount * (truth[row] === 1 ? -LOSS : MARGIN);
    }
    return profit / loans;
  },
});
