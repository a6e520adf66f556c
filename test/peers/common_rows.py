"""Two models score overlapping sets of generated rows. scikit-learn measures both on the rows that they share.

    python test/peers/common_rows.py > test/fixtures/peers/common-rows.json
"""

import json

import numpy as np
from sklearn import metrics

ROWS = 120
random = np.random.default_rng(5)
amount = random.normal(10, 3, ROWS).round(2)
bad = (amount + random.normal(0, 2, ROWS) > 10).astype(int)
weight = random.integers(0, 4, ROWS)
held_out = [random.permutation(ROWS)[:count] for count in (100, 90)]
common = np.intersect1d(*held_out)


def measured(chance, guess, weights):
    y, p, value, predicted = bad[common], chance[common], amount[common], guess[common]
    given = {"sample_weight": None if weights is None else weights[common]}
    return {
        "classification": {
            "auc": metrics.roc_auc_score(y, p, **given),
            "averagePrecision": metrics.average_precision_score(y, p, **given),
            "accuracy": metrics.accuracy_score(y, p > 0.5, **given),
            "f1": metrics.f1_score(y, p > 0.5, **given),
            "logLoss": metrics.log_loss(y, p, **given),
            "brier": metrics.brier_score_loss(y, p, **given),
        },
        "regression": {
            "rmse": metrics.root_mean_squared_error(value, predicted, **given),
            "mae": metrics.mean_absolute_error(value, predicted, **given),
            "r2": metrics.r2_score(value, predicted, **given),
        },
    }


runs = []
for ids, noise in zip(held_out, (1, 5)):
    guess = (amount + random.normal(0, noise, ROWS)).round(2)
    chance = (0.02 + 0.96 / (1 + np.exp((10 - guess) / 2))).round(3)
    expected = {"plain": measured(chance, guess, None), "weighted": measured(chance, guess, weight)}
    runs.append({"ids": ids.tolist(), "chance": chance.tolist(), "guess": guess.tolist(), **expected})

counts = {"plain": len(common), "weighted": int((weight[common] > 0).sum())}
print(json.dumps({"amount": amount.tolist(), "bad": bad.tolist(), "weight": weight.tolist(), "counts": counts, "runs": runs}))
