description: Forecasts the fund's daily purchases and redemptions for 30 days, from one row of totals a day.
task: forecast
data:
  # The data is generated. To use your own file of these three columns, with or without a header, add --data totals=FILE
  totals: { sample: daily-totals, columns: [report_date, total_purchase_amt, total_redeem_amt] }
time: report_date
label: [total_purchase_amt, total_redeem_amt]
horizon: 30
weights: { total_purchase_amt: 0.45, total_redeem_amt: 0.55 }
# Four backtests of 30 days, up to the last day of the data. To name their first days: origins: [2014-05-01, ...]
split: { type: backtest, origins: 4 }
grid:
  # Regression models, with the day index as their only feature. Isotonic regression and trees cannot follow a trend, so they warn.
  - model:
      - { type: linear-regression }
      - { type: glm, family: gaussian, link: identity }
      - { type: glm, family: gaussian, link: log, regParam: 0.233, maxIter: 520, tol: 1.0e-7 }
      - { type: glm, family: poisson }
      - { type: isotonic }
      - { type: random-forest }
      - { type: gbt }
  # Forecasters that model the weekly pattern.
  - model: [seasonal-naive, weekday-median, cycle-factor]
  - model: [auto, lstm]
    holidays: [CN]
  # Regression models on calendar features, trained on the months after the fund stopped growing.
  - model: [{ type: glm, family: gamma, link: log }, { type: random-forest }]
    features: [[weekday, month-part, holidays]]
    holidays: [CN]
    from: [2014-03-01]
outputs:
  # The best run writes 30 lines such as 20140901,350355070,361509652.
  - { table: forecast, path: out/tc_comp_predict_table.csv, header: false, dateFormat: yyyyMMdd, decimals: 0 }
