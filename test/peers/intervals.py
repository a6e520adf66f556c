"""Writes test/fixtures/peers/intervals.json: intervals from SciPy and scikit-learn, on generated rows."""
import json
from pathlib import Path

import numpy as np
import scipy
import sklearn
from scipy import stats
from sklearn import metrics

random = np.random.default_rng(1)
truth = (random.random(800) < 0.3).astype(int)
margins = np.round((truth - 0.5) * 1.4 + random.normal(size=800), 1)


def measure(y, margin):
    fallout, recall, _ = metrics.roc_curve(y, margin)
    chance, called = scipy.special.expit(margin), margin > 0
    return {
        "auc": metrics.roc_auc_score(y, margin),
        "averagePrecision": metrics.average_precision_score(y, margin),
        "ks": np.max(np.abs(recall - fallout)),
        "accuracy": metrics.accuracy_score(y, called),
        "precision": metrics.precision_score(y, called),
        "recall": metrics.recall_score(y, called),
        "f1": metrics.f1_score(y, called),
        "logLoss": metrics.log_loss(y, chance),
        "brier": metrics.brier_score_loss(y, chance),
    }


draws = [measure(truth[rows], margins[rows]) for rows in random.integers(0, 800, (2000, 800))]
folds = [0.81, 0.84, 0.79, 0.86, 0.83]
result = {
    "versions": {"scipy": scipy.__version__, "scikit-learn": sklearn.__version__},
    "truth": "".join(map(str, truth)),
    "margins": " ".join(map(str, margins)),
    "bootstrap": {name: np.percentile([d[name] for d in draws], [2.5, 97.5]).round(5).tolist() for name in draws[0]},
    "criticalT": {str(freedom): stats.t.ppf(0.975, freedom) for freedom in [1, 2, 3, 4, 9, 49, 499]},
    "folds": folds,
    "correctedT": stats.t.interval(0.95, 4, np.mean(folds), np.sqrt(np.var(folds, ddof=1) * (1 / 5 + 1 / 4))),
    "thirtyOfThirty": stats.binomtest(30, 30).proportion_ci().low,
}
(Path(__file__).parent.parent / "fixtures/peers/intervals.json").write_text(json.dumps(result, indent=2) + "\n")
