"""Segments, worst rows and a rival prediction by scikit-learn, on generated rows.

    python test/peers/segments.py > test/fixtures/peers/segments.json
"""
import json

import numpy as np
import pandas as pd
from sklearn import metrics
from sklearn.linear_model import LinearRegression, LogisticRegression

random = np.random.default_rng(26)
count = 180
rows = pd.DataFrame({
    "id": np.arange(count) + 1000,
    "a": random.normal(size=count).round(2),
    "b": random.normal(size=count).round(2),
    "region": random.choice(["east", "north", "south"], count),
    "times": random.integers(1, 5, count),
    "part": np.where(np.arange(count) % 2, "test", "train"),
})
rows["amount"] = (2 * rows.a - rows.b + random.normal(size=count)).round(2)
rows["grade"] = np.array(["low", "mid", "top"])[np.digitize(rows.a + random.normal(size=count), [-0.6, 0.6])]
rows["old"] = (1.2 * rows.a).round(2)
train, test = rows[rows.part == "train"], rows[rows.part == "test"].copy()
inputs = ["a", "b"]


def errors_of(part, column, weight):
    return {
        "rmse": metrics.root_mean_squared_error(part.amount, part[column], sample_weight=weight),
        "mae": metrics.mean_absolute_error(part.amount, part[column], sample_weight=weight),
        "r2": metrics.r2_score(part.amount, part[column], sample_weight=weight),
    }


def expected(weighted):
    weights = lambda part: part.times if weighted else np.ones(len(part))
    line = LinearRegression().fit(train[inputs], train.amount, sample_weight=weights(train))
    curve = LogisticRegression(C=np.inf, tol=1e-10).fit(train[inputs], train.grade, sample_weight=weights(train))
    test["predicted"] = line.predict(test[inputs])
    amount, grade = [], []
    for segment, part in test.groupby("region"):
        weight, chances = weights(part), curve.predict_proba(part[inputs])
        common = {"segment": segment, "rows": len(part), **({"weight": float(weight.sum())} if weighted else {})}
        amount.append({
            **common,
            **errors_of(part, "predicted", weight),
            "mean_actual": np.average(part.amount, weights=weight),
            "bias": np.average(part.predicted - part.amount, weights=weight),
        })
        grade.append({
            **common,
            "accuracy": metrics.accuracy_score(part.grade, curve.predict(part[inputs]), sample_weight=weight),
            "log_loss": metrics.log_loss(part.grade, chances, sample_weight=weight, labels=curve.classes_),
            "mean_confidence": np.average(chances.max(axis=1), weights=weight),
        })
    of_truth = curve.predict_proba(test[inputs])[np.arange(len(test)), np.searchsorted(curve.classes_, test.grade)]
    worst = lambda losses: test.id.to_numpy()[np.argsort(-np.asarray(losses))[:10]].tolist()
    return {
        "segments": {"amount": amount, "grade": grade},
        "worst": {"amount": worst((test.predicted - test.amount).abs()), "grade": worst(-of_truth)},
        "model": errors_of(test, "predicted", weights(test)),
        "rival": errors_of(test, "old", weights(test)),
    }


print(json.dumps({"columns": rows.to_dict("list"), "plain": expected(False), "weighted": expected(True)}))
