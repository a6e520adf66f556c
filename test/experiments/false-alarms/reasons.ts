// The findings above `info` that the sweep expects, by job and then by `COMMAND CODE`, each with the reason why it is true.
// Before you add one, ask whether it is a false alarm. If so, mend the check.

const OWN_FILE = {
  'predict metric.optimistic':
    'The job scores the labelled file that the model was trained on, and `predict` prints metrics for it.',
};
const NO_PLAN = {
  'init forecast.unused-columns':
    'The file has further columns of numbers but no future rows, so they cannot be regressors.',
};
const OFTEN_ZERO = {
  'run forecast.often-zero':
    'Most values are 0, so the typical value that `auto` forecasts adds up to less than the total.',
};
const FADING_COHORT = {
  'run calibration.mean-off':
    'All customers joined in one quarter and buy less as time passes, so later cut-offs have fewer purchases than the model expects.',
};
const ONLY_A_TREND = {
  'run forecast.cannot-extrapolate':
    'The grid includes trees and `isotonic` with a trend as their only feature, and those forecast a flat line.',
};
const NO_HEADER = 'The file has no header.';
const NO_RARE_ACTION = 'Seven events in eight are clicks, and no column makes another action the likeliest.';

export const TRUE_FINDINGS = {
  loans: { 'run leak.few-columns': 'The three columns of early repayment are filled in after the loan is made.' },
  internet_loans: OWN_FILE,
  cards: OWN_FILE,
  fraud: OWN_FILE,
  prosper: {
    ...OWN_FILE,
    'run leak.few-columns':
      'Recent loans are still open and have had no time to default, so the date of issue gives the label away.',
  },
  prosper_rate: OWN_FILE,
  email: OWN_FILE,
  iris: { ...OWN_FILE, 'run fit.separable': 'Without one or two flowers, planes separate all three species.' },
  iris_width: OWN_FILE,
  shop: {
    ...OWN_FILE,
    'run fit.class-never-predicted': NO_RARE_ACTION,
    'predict fit.class-never-predicted': NO_RARE_ACTION,
  },
  profiles: OWN_FILE,
  fund_totals: { ...NO_PLAN, 'init data.no-header': NO_HEADER, 'run data.no-header': NO_HEADER },
  fund_yield: NO_PLAN,
  bank_rates: {
    ...NO_PLAN,
    'run forecast.missing-steps': "Rates are set on China's working days, which include some Saturdays and Sundays.",
  },
  cdnow_churn: FADING_COHORT,
  'cdnow_repeat-purchase': FADING_COHORT,
  cdnow_spend: FADING_COHORT,
  carparts_sparse: OFTEN_ZERO,
  dc_bikes: NO_PLAN,
  m5_sparse: { ...NO_PLAN, ...OFTEN_ZERO },
  pltr_volume: {
    'run forecast.missing-steps': 'The market is closed on its holidays, so 28 business days have no row.',
  },
  power_price: NO_PLAN,
  promo_sales: NO_PLAN,
  walmart_panel: NO_PLAN,
  wiki_views: { 'run forecast.missing-steps': 'Five days have no row.' },

  'credit-decision': {
    'run fairness.adverse-impact': 'The generator gives the young short histories, so they are approved less often.',
    'run fairness.proxy': 'The generator makes `credit_years` from the age, and `occupation` from the sex.',
  },
  'forecast-daily-totals': ONLY_A_TREND,
  'forecast-flows': ONLY_A_TREND,
  'loan-default': {
    'run calibration.inflated': 'The grid compares samplers, and sets no `calibration`.',
    'run data.constant-column':
      'The generator gives every loan the same `policy_code`, as the real file that it imitates does.',
    'run fit.collinear': 'In the generated loans, `scoring_high` is `scoring_low` plus a constant.',
  },
  'loan-default-blend': {
    'run fit.high-vif': 'In the generated loans, `early_return` and `early_return_amount` are 0 in the same rows.',
  },
  'loan-default-by-amount': {
    'predict metric.unweighted': 'The model has a `weight`, and the metrics of `predict` count each row once.',
  },
  'rfm-kmeans-grid': { 'run fit.not-converged': 'The grid tries a `maxIter` of 10, which is too few.' },
  'weekly-sales-by-store': {
    'run range.plan-ignored': 'The grid includes `seasonal-naive`, which cannot use the planned prices.',
  },
};
