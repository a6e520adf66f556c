"""Calls scikit-learn's metrics on generated arrays, with labels of several types.

    python test/peers/array_metrics.py > test/fixtures/peers/array-metrics.json
"""

import json

import numpy as np
from scipy.special import softmax
from sklearn import metrics

ROWS = 40
random = np.random.default_rng(11)
cases = []


def add(name, arguments, options, **expected):
    options = {key: value for key, value in options.items() if value is not None}
    cases.append({"name": name, "arguments": arguments, "options": options, "expected": expected})


def classes(name, labels, shares, positive=None, named=False, weights=None):
    """`labels` are in ascending order. `positive` is passed to Assay only if it is `named`."""
    labels, weighted = np.array(labels), {"sample_weight": weights}
    codes = random.choice(len(labels), ROWS, p=shares)
    # Rounded, so that scores tie.
    chances = softmax(np.round(random.normal(size=(ROWS, len(labels))) + np.eye(len(labels))[codes]), axis=1).round(9)
    truth, predicted = labels[codes], labels[chances.argmax(axis=1)]
    options = {"weights": weights, "positive": positive if named else None}
    average = {"average": "weighted"} if positive is None else {"average": "binary", "pos_label": positive}
    precision, recall, f1, _ = metrics.precision_recall_fscore_support(truth, predicted, **average, **weighted)
    accuracy = metrics.accuracy_score(truth, predicted, **weighted)
    add(f"{name}, classes", [truth, predicted], options, accuracy=accuracy, precision=precision, recall=recall, f1=f1)
    losses = {
        "logLoss": metrics.log_loss(truth, chances, **weighted),
        "brier": metrics.brier_score_loss(truth, chances, **weighted),
    }
    if positive is None:
        auc = metrics.roc_auc_score(truth, chances, multi_class="ovr", **weighted)
        return add(f"{name}, probabilities", [truth, chances], options, auc=auc, **losses)
    chance, is_positive = chances[:, labels.tolist().index(positive)], truth == positive
    auc = metrics.roc_auc_score(is_positive, chance, **weighted)
    fallout, found, _ = metrics.roc_curve(is_positive, chance, **weighted)
    precisions, recalls, _ = metrics.precision_recall_curve(is_positive, chance, **weighted)
    # Spark starts the curve at the first precision, where scikit-learn starts it at 1.
    precisions[-1] = precisions[-2]
    ranked = {
        "auc": auc,
        "gini": 2 * auc - 1,
        "ks": np.abs(found - fallout).max(),
        "averagePrecision": metrics.average_precision_score(is_positive, chance, **weighted),
        "prAuc": metrics.auc(recalls, precisions),
    }
    add(f"{name}, one probability", [truth, chance], options, **ranked, **losses)
    add(f"{name}, both probabilities", [truth, chances], options, **ranked, **losses)
    mistakes = metrics.confusion_matrix(is_positive, predicted == positive, normalize="all", **weighted)
    costs = {"falsePositive": 2, "falseNegative": 7}
    add(f"{name}, costs", [truth, predicted], {**options, **costs}, cost=2 * mistakes[0, 1] + 7 * mistakes[1, 0])


def amounts(name, weights=None):
    truth = random.normal(50, 30, ROWS).round(2)
    pair = [truth, (truth + random.normal(3, 10, ROWS)).round(2)]
    scorers = {
        "rmse": metrics.root_mean_squared_error,
        "mae": metrics.mean_absolute_error,
        "r2": metrics.r2_score,
        "mape": metrics.mean_absolute_percentage_error,
    }
    add(name, pair, {"weights": weights}, **{key: score(*pair, sample_weight=weights) for key, score in scorers.items()})


weights = random.gamma(1, 3, ROWS).round(2) + 0.25
classes("booleans", [False, True], [0.3, 0.7], True)
classes("0 named as positive", [0, 1], [0.6, 0.4], 0, named=True, weights=weights)
classes("a rare word", ["bad", "good"], [0.2, 0.8], "bad")
classes("three words", ["high", "low", "middle"], [0.3, 0.4, 0.3])
classes("three numbers", [2, 10, 100], [0.3, 0.4, 0.3], weights=weights)
amounts("amounts")
amounts("weighted amounts", weights)

series = (100 + 10 * np.sin(np.arange(35)) + random.normal(0, 3, 35)).round(1)
history, truth, forecast = series[:28], series[28:], np.full(7, 101.0)
naive = metrics.mean_absolute_error(history[7:], history[:-7])
add("a forecast", [truth, forecast], {"history": history, "season": 7}, mase=metrics.mean_absolute_error(truth, forecast) / naive)

groups = random.choice(3, ROWS)
points = (random.normal(size=(ROWS, 2)) + 2 * groups[:, None]).round(2)
spread = sum(((points[groups == k] - points[groups == k].mean(axis=0)) ** 2).sum() for k in range(3))
add("points", [points, groups], {}, silhouette=metrics.silhouette_score(points, groups, metric="sqeuclidean"), wssse=spread)
known = np.array(["a", "b"])[(points[:, 0] > 2).astype(int)]
add("groupings", [known, groups], {}, ari=metrics.adjusted_rand_score(known, groups))
print(json.dumps(cases, default=lambda array: array.tolist()))
