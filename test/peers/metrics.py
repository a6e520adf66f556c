"""Scores generated predictions with scikit-learn.

    python test/peers/metrics.py > test/fixtures/peers/metrics.json
"""

import json

import numpy as np
from scipy.special import softmax
from scipy.stats import ks_2samp
from sklearn import metrics
from sklearn.calibration import _sigmoid_calibration
from sklearn.isotonic import IsotonicRegression

ROWS = 80
random = np.random.default_rng(3)


def classes(count):
    truth = random.choice(count, ROWS, p=np.arange(count, 0, -1) / np.arange(count + 1).sum())
    # Rounded, so that scores tie.
    scores = softmax(np.round(random.normal(size=(ROWS, count)) + np.eye(count)[truth]), axis=1).round(9)
    predicted = scores.argmax(axis=1)
    average = "binary" if count == 2 else "weighted"
    precision, recall, f1, _ = metrics.precision_recall_fscore_support(truth, predicted, average=average)
    expected = {
        "accuracy": metrics.accuracy_score(truth, predicted),
        "precision": precision,
        "recall": recall,
        "f1": f1,
        "auc": metrics.roc_auc_score(truth, scores[:, 1] if count == 2 else scores, multi_class="ovr"),
        "logLoss": metrics.log_loss(truth, scores),
        "brier": metrics.brier_score_loss(truth, scores),
    }
    case = {"truth": truth, "predicted": predicted, "scores": scores.T, "metrics": expected}
    if count == 2:
        chance = scores[:, 1]
        expected["averagePrecision"] = metrics.average_precision_score(truth, chance)
        expected["ks"] = ks_2samp(chance[truth == 1], chance[truth == 0]).statistic
        case["isotonic"] = IsotonicRegression().fit_transform(chance, truth)
        slope, intercept = _sigmoid_calibration(chance, truth)
        case["platt"] = 1 / (1 + np.exp(slope * chance + intercept))
    return case


def amounts():
    truth = random.normal(50, 30, ROWS).round(2)
    predicted = (truth + random.normal(3, 10, ROWS)).round(2)
    expected = {
        "rmse": metrics.root_mean_squared_error(truth, predicted),
        "mae": metrics.mean_absolute_error(truth, predicted),
        "r2": metrics.r2_score(truth, predicted),
        "mape": metrics.mean_absolute_percentage_error(truth, predicted),
    }
    return {"truth": truth, "predicted": predicted, "metrics": expected}


print(json.dumps({"two": classes(2), "three": classes(3), "amounts": amounts()}, default=lambda array: array.tolist()))
