// What a user would do with each real table: the flags of `init`, and the file to predict for.

const forecastOf = (file, horizon, label = 'value', time = 'time') => ({
  file,
  flags: `--label ${label} --time ${time} --horizon ${horizon}`,
});

const HORIZONS = {
  bicimad: 28,
  carparts_sparse: 12,
  dc_bikes: 28,
  dc_bikes_hourly: 48,
  m5_sparse: 28,
  madrid_transport: 28,
  melbourne_walkers: 28,
  pltr_volume: 20,
  power_price: 48,
  promo_sales: 13,
  tourism_panel: 12,
  uk_flights: 28,
  us_retail: 12,
  walmart_panel: 13,
  web_visits: 28,
  wiki_views: 28,
};

const ORDERS = {
  cdnow: 'orders/cdnow.csv',
  retail: 'orders/online_retail_invoices.csv',
  journey: 'orders/complete_journey_lines.csv',
};

/**
 * `fresh` is the file that is scored. By default that is the training file, or nothing for a forecast.
 * Where `init` has no task for a file, it is given to a `shipped` experiment as its `table`.
 */
export const REAL_JOBS = {
  loans: { file: 'loans/train_public.csv', flags: '--label isDefault', fresh: 'loans/test_public.csv' },
  internet_loans: { file: 'loans/train_internet_4248.csv', flags: '--label isDefault' },
  cards: { file: 'loans/taiwan_cards.csv', flags: '--label default_payment_next_month' },
  fraud: { file: 'loans/card_fraud.csv', flags: '--label Class' },
  prosper: { file: 'loans/prosper_open.csv', flags: '--label defaulted' },
  prosper_rate: { file: 'loans/prosper_open.csv', flags: '--label rate' },
  email: { file: 'campaigns/hillstrom.csv', flags: '--label visit' },
  iris: { file: 'iris/iris.csv', flags: '--label class' },
  iris_width: { file: 'iris/iris.csv', flags: '--label petal_width' },
  shop: { file: 'shop/user_log_head.csv', flags: '--label action' },
  profiles: { file: 'fund/user_profile_table.csv', flags: '--label sex' },
  web_log: {
    file: 'weblog/access.csv',
    shipped: 'rfe-activity-tags',
    table: 'visits',
    flags: '--set prep.rfe.customer=visitor_id --set prep.rfe.page=url --set prep.rfe.time=time',
  },
  singles_day: { file: 'shop/user_log_nov11.csv', shipped: 'top-brands-on-singles-day', table: 'shop' },
  fund_totals: forecastOf('fund/daily_totals.txt', 30, 'column2', 'column1'),
  fund_yield: forecastOf('fund/mfd_day_share_interest.csv', 14, 'mfd_daily_yield', 'mfd_date'),
  bank_rates: forecastOf('fund/mfd_bank_shibor.csv', 10, 'Interest_1_M', 'mfd_date'),
  ...Object.fromEntries(
    Object.entries(ORDERS).flatMap(([name, file]) =>
      ['rfm', 'churn', 'repeat-purchase', 'spend'].map((task) => [
        `${name}_${task}`,
        { file, flags: `--task ${task}` },
      ]),
    ),
  ),
  ...Object.fromEntries(
    Object.entries(HORIZONS).map(([name, horizon]) => [name, forecastOf(`series/${name}.csv`, horizon)]),
  ),
};

/** Files that no job trains on, and why. */
export const NOT_TRAINED_ON = {
  'loans/test_public.csv': 'It has no label. The job "loans" scores it.',
  'fund/spark_glm_forecast.csv': "It is Spark's output, and not data.",
};
