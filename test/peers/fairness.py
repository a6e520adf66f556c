"""Rates by group from fairlearn, intervals from statsmodels and scipy, and proxies from scikit-learn, on generated rows.

    python test/peers/fairness.py > test/fixtures/peers/fairness.json
"""
import json

import numpy as np
import pandas as pd
from fairlearn.metrics import (MetricFrame, demographic_parity_ratio, false_negative_rate, false_positive_rate,
                               selection_rate)
from scipy import stats
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_score
from statsmodels.stats.proportion import confint_proportions_2indep, proportion_confint

random = np.random.default_rng(8)
count = 900
rows = pd.DataFrame({
    "sex": random.choice(["female", "male"], count, p=[0.4, 0.6]),
    "age": random.integers(18, 80, count),
    "times": random.integers(1, 6, count),
})
female = (rows.sex == "female").to_numpy()
rows["hours"] = (random.normal(size=count) - 1.3 * female).round(2)
rows["height"] = (random.normal(size=count) - 1.0 * female).round(2)
risk = 0.8 * female + 0.6 * (rows.age < 25) + random.normal(size=count)
rows["flagged"] = (risk > 0.7).astype(int)
rows["bad"] = (risk + random.normal(size=count) > 1.2).astype(int)
bands = pd.cut(rows.age, [0, 25, 62, 200], right=False, labels=["under 25", "25 to under 62", "62 and over"]).astype(str)
GROUPS = {"sex": rows.sex, "age": bands, "sex × age": rows.sex + " × " + bands}


def approval_rate(truth, flagged, sample_weight=None):
    return selection_rate(truth, flagged, pos_label=0, sample_weight=sample_weight)


def table(weights):
    rates = {"approval": approval_rate, "falsePositive": false_positive_rate, "falseNegative": false_negative_rate}
    return {
        column: MetricFrame(metrics=rates, y_true=rows.bad, y_pred=rows.flagged, sensitive_features=groups,
                            sample_params={name: {"sample_weight": weights} for name in rates}).by_group.to_dict("index")
        for column, groups in GROUPS.items()
    }


def parity(weights):
    return {column: demographic_parity_ratio(1 - rows.bad, 1 - rows.flagged, sensitive_features=GROUPS[column],
                                             sample_weight=weights) for column in ["sex", "age"]}


def counts(mask):
    return int((1 - rows.flagged[mask]).sum()), int(mask.sum())


def koopman(*cells):
    return {"counts": cells, "interval": confint_proportions_2indep(*cells, method="score", compare="ratio", correction=False)}


def ratio(flagged, is_female):
    return (1 - flagged[is_female > 0].mean()) / (1 - flagged[is_female == 0].mean())


resampled = stats.bootstrap((rows.flagged.to_numpy(), female), ratio, paired=True, vectorized=False, method="percentile",
                            random_state=1)
print(json.dumps({
    "rows": rows.to_dict("list"),
    "plain": {"table": table(None), "parity": parity(None)},
    "weighted": {"table": table(rows.times), "parity": parity(rows.times)},
    "wilson": proportion_confint(*counts(female), method="wilson"),
    "koopman": [koopman(*counts(female), *counts(~female)), koopman(36, 40, 16, 80), koopman(3, 12, 900, 1000)],
    "bootstrap": list(resampled.confidence_interval),
    "proxies": {
        "hours": roc_auc_score(female, -rows.hours),
        "height": roc_auc_score(female, -rows.height),
        "together": cross_val_score(LogisticRegression(), rows[["hours", "height"]], female, scoring="roc_auc").mean(),
    },
}, separators=(",", ":"), ensure_ascii=False))
