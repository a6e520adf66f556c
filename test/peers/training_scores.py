"""Training scores and a learning curve by scikit-learn, on generated rows that are split by `day`.

    python test/peers/training_scores.py > test/fixtures/peers/training-scores.json
"""

import json

import numpy as np
from sklearn import metrics
from sklearn.linear_model import LinearRegression, LogisticRegression

random = np.random.default_rng(5)
x = random.normal(size=(100, 2)).round(2)
amount = (10 + x @ [2, -1] + random.normal(size=100)).round(2)
late = (x[:, 0] + random.logistic(size=100) > 0.5).astype(int)
times = random.integers(1, 4, size=100)
train, test = slice(0, 80), slice(80, 100)

weights = {"sample_weight": times[train]}
chance = LogisticRegression(C=np.inf, tol=1e-12).fit(x[train], late[train], **weights).predict_proba(x[train])[:, 1]
classification = {
    "auc": metrics.roc_auc_score(late[train], chance, **weights),
    "logLoss": metrics.log_loss(late[train], chance, **weights),
    "accuracy": metrics.accuracy_score(late[train], chance > 0.3, **weights),
    "f1": metrics.f1_score(late[train], chance > 0.3, **weights),
}


def point(rows):
    latest = slice(80 - rows, 80)
    model = LinearRegression().fit(x[latest], amount[latest])
    rmse = lambda part: metrics.root_mean_squared_error(amount[part], model.predict(x[part]))
    return {"rows": rows, "training": rmse(latest), "held_out": rmse(test)}


columns = {"day": np.arange(100), "a": x[:, 0], "b": x[:, 1], "amount": amount, "late": late, "times": times}
columns = {name: values.tolist() for name, values in columns.items()}
print(json.dumps({"columns": columns, "classification": classification, "curve": [point(rows) for rows in (8, 40, 80)]}))
