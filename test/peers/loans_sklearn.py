"""Cross-validates scikit-learn and LightGBM on the real loan files. Row i is in fold i % 5.

    python test/peers/loans_sklearn.py DATA_FOLDER > test/fixtures/peers/loans.json
"""

import json
import sys

import lightgbm
import numpy as np
import pandas as pd
import sklearn
from sklearn.compose import make_column_transformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder, StandardScaler

FOLDS = 5
IGNORE = ["loan_id", "user_id", "issue_date", "earlies_credit_mon"]
LABEL = "isDefault"
FILES = ["loans/train_public.csv", "loans/train_internet_4248.csv"]


def models(texts, numbers):
    filled = SimpleImputer(strategy="median")
    codes = OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=-1, encoded_missing_value=-1)
    flags = OneHotEncoder(handle_unknown="ignore")
    return {
        "random-forest": make_pipeline(
            make_column_transformer((codes, texts), (filled, numbers)),
            RandomForestClassifier(20, max_depth=10, random_state=0),
        ),
        "logistic-regression": make_pipeline(
            make_column_transformer((flags, texts), (make_pipeline(filled, StandardScaler()), numbers)),
            LogisticRegression(max_iter=1000),
        ),
        "gbt": lightgbm.LGBMClassifier(
            n_estimators=200, learning_rate=0.05, max_depth=4, num_leaves=16, min_child_samples=20, reg_lambda=1, verbose=-1
        ),
    }


def measure(file):
    frame = pd.read_csv(f"{sys.argv[1]}/{file}", encoding="utf-8-sig")
    features, labels = frame.drop(columns=[*IGNORE, LABEL]), frame[LABEL]
    numbers = list(features.select_dtypes("number"))
    texts = [name for name in features if name not in numbers]
    features = features.astype({name: "category" for name in texts})
    folds = [np.arange(len(frame)) % FOLDS == fold for fold in range(FOLDS)]

    def auc(model, test):
        return roc_auc_score(labels[test], model.fit(features[~test], labels[~test]).predict_proba(features[test])[:, 1])

    scores = {name: np.mean([auc(model, test) for test in folds]) for name, model in models(texts, numbers).items()}
    return {"file": file, "auc": scores}


versions = {"scikit-learn": sklearn.__version__, "lightgbm": lightgbm.__version__}
files = [measure(file) for file in FILES]
print(json.dumps({"versions": versions, "folds": FOLDS, "label": LABEL, "ignore": IGNORE, "files": files}, indent=1))
