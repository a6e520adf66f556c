"""Fits scikit-learn's linear models to generated rows, and measures them on a weighted final test.

    python test/peers/final_test.py > test/fixtures/peers/final-test.json

`evaluate` must give these figures from a model of its own, and `import` from these scores.
"""

import json

import numpy as np
from scipy.stats import ks_2samp
from sklearn import metrics
from sklearn.linear_model import LinearRegression, LogisticRegression

ROWS, TRAIN = 200, 120
random = np.random.default_rng(5)
x = random.normal(size=(ROWS, 2)).round(3)
weight = random.integers(1, 5, ROWS)
late = (x @ [1.2, -0.7] + random.logistic(size=ROWS) > 0.5).astype(int)
grade = np.array(["a", "b", "c"])[(np.c_[x, -x.sum(axis=1)] + random.gumbel(size=(ROWS, 3))).argmax(axis=1)]
loss = (20 + x @ [3, 1] + random.normal(size=ROWS)).round(2)
weighted = {"sample_weight": weight[TRAIN:]}


def fitted(model, label):
    return model.fit(x[:TRAIN], label[:TRAIN], sample_weight=weight[:TRAIN])


def of_classes(label):
    model = fitted(LogisticRegression(C=1e12, tol=1e-12, max_iter=10_000), label)
    truth, scores, predicted = label[TRAIN:], model.predict_proba(x[TRAIN:]), model.predict(x[TRAIN:])
    is_binary = scores.shape[1] == 2
    average = "binary" if is_binary else "weighted"
    precision, recall, f1, _ = metrics.precision_recall_fscore_support(truth, predicted, average=average, **weighted)
    figures = {
        "accuracy": metrics.accuracy_score(truth, predicted, **weighted),
        "precision": precision,
        "recall": recall,
        "f1": f1,
        "logLoss": metrics.log_loss(truth, scores, **weighted),
    }
    if is_binary:
        figures["auc"] = metrics.roc_auc_score(truth, scores[:, 1], **weighted)
        figures["averagePrecision"] = metrics.average_precision_score(truth, scores[:, 1], **weighted)
        figures["brier"] = metrics.brier_score_loss(truth, scores[:, 1], **weighted)
    return {"scores": scores.round(12).tolist(), "metrics": figures}


def of_points():
    """Whole points, which tie, and of which low ones mean risk."""
    points = (600 - 30 * x[TRAIN:, 0]).round(-1)
    truth, repeated = np.repeat(late[TRAIN:], weight[TRAIN:]), np.repeat(points, weight[TRAIN:])
    figures = {
        "auc": metrics.roc_auc_score(late[TRAIN:], -points, **weighted),
        "averagePrecision": metrics.average_precision_score(late[TRAIN:], -points, **weighted),
        "ks": ks_2samp(repeated[truth == 1], repeated[truth == 0]).statistic,
    }
    return {"scores": points.tolist(), "metrics": figures}


def of_numbers():
    truth, predicted = loss[TRAIN:], fitted(LinearRegression(), loss).predict(x[TRAIN:])
    figures = {
        "rmse": metrics.root_mean_squared_error(truth, predicted, **weighted),
        "mae": metrics.mean_absolute_error(truth, predicted, **weighted),
        "r2": metrics.r2_score(truth, predicted, **weighted),
    }
    mean = np.full(len(truth), np.average(loss[:TRAIN], weights=weight[:TRAIN]))
    baseline = metrics.root_mean_squared_error(truth, mean, **weighted)
    return {"scores": predicted.round(12).tolist(), "metrics": figures, "baseline": baseline}


columns = {"a": x[:, 0], "b": x[:, 1], "weight": weight, "late": late, "grade": grade, "loss": loss}
print(
    json.dumps(
        {
            "train": TRAIN,
            "columns": {name: values.tolist() for name, values in columns.items()},
            "late": of_classes(late),
            "grade": of_classes(grade),
            "points": of_points(),
            "loss": of_numbers(),
        },
        separators=(",", ":"),
    )
)
