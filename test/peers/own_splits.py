"""Prints test/fixtures/peers/own-splits.json: generated rows, and scikit-learn's results under splits that a user makes."""

import json

import numpy as np
import sklearn
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.metrics import log_loss, roc_auc_score, root_mean_squared_error
from sklearn.model_selection import PredefinedSplit

random = np.random.default_rng(0)
count = 90
x = random.normal(size=(count, 2)).round(2)
bad = (random.random(count) < 1 / (1 + np.exp(-x @ [1.2, -0.8]))).astype(int)
amount = (x @ [3, 1] + random.normal(size=count)).round(2)
weight = random.integers(1, 4, count)
# In the order of numbers, which is not that of text.
part = random.choice([2, 10, 33], count)
unsure = (random.random(count) < 0.3).astype(int)


def results(task, test_fold, kept, weights):
    y = bad if task == "classification" else amount

    def fitted(rows):
        model = LogisticRegression(C=np.inf, tol=1e-12, max_iter=1000) if y is bad else LinearRegression()
        rows = rows[kept[rows]]
        return model.fit(x[rows], y[rows], sample_weight=weights[rows])

    def predicted(model, rows):
        return model.predict_proba(x[rows])[:, 1] if y is bad else model.predict(x[rows])

    folds = []
    for train, test in PredefinedSplit(test_fold).split():
        model = fitted(train)
        metrics = {"auc": roc_auc_score, "logLoss": log_loss} if y is bad else {"rmse": root_mean_squared_error}
        folds.append({name: of(y[test], predicted(model, test), sample_weight=weights[test]) for name, of in metrics.items()})
    saved = model if len(folds) == 1 else fitted(np.arange(count))
    return {"folds": folds, "firstRows": predicted(saved, np.arange(3)).tolist()}


cases = []
for task in ["classification", "regression"]:
    for test, train, weighted in [(33, False, False), (None, False, False), ([2, 10], True, False), (None, True, True)]:
        split = {"type": "column", "column": "part"} | ({"test": test} if test else {}) | ({"train": "unsure = 0"} if train else {})
        test_fold = np.where(np.isin(part, test), 0, -1) if test else part
        found = results(task, test_fold, (unsure == 0) | (not train), weight if weighted else np.ones(count))
        cases.append({"task": task, "split": split, "weighted": weighted} | found)

columns = {"a": x[:, 0], "b": x[:, 1], "bad": bad, "amount": amount, "weight": weight, "part": part, "unsure": unsure}
print(json.dumps({"scikit-learn": sklearn.__version__, "columns": {name: values.tolist() for name, values in columns.items()}, "cases": cases}))
