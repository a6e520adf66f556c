# yaml-language-server: $schema=../../schema/experiment.json
description: Forecasts a quarter of weekly sales for each store, from the prices and promotions that are planned.
task: forecast
data:
  sales: { sample: store-sales } # generated; the last 13 weeks of each store have planned prices and promotions, but no sales
time: week
label: sales
id: store
regressors: [price, promo]
horizon: 13
grid:
  model: [auto, mstl, seasonal-naive]
