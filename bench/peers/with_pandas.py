"""Whole jobs in pandas and scikit-learn. Each imports only what it needs, and reads only the columns that it uses."""

from time import perf_counter

from report import main

NOT_FEATURES = ["loan_id", "user_id", "issue_date", "earlies_credit_mon", "is_default"]


def read(path, columns=None):
    import pandas as pd

    return pd.read_csv(path, engine="pyarrow", usecols=columns)


def loans(path):
    import joblib
    from sklearn.compose import make_column_transformer
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.metrics import classification_report, roc_auc_score
    from sklearn.model_selection import train_test_split
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import OrdinalEncoder

    frame = read(path)
    features, labels = frame.drop(columns=NOT_FEATURES), frame["is_default"]
    train, test, train_labels, test_labels = train_test_split(features, labels, test_size=0.2, stratify=labels, random_state=0)
    codes = OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=-1)
    columns = make_column_transformer((codes, list(features.select_dtypes(exclude="number"))), remainder="passthrough")
    model = make_pipeline(columns, RandomForestClassifier(20, max_depth=10, n_jobs=2, random_state=0))
    chances = model.fit(train, train_labels).predict_proba(test)[:, 1]
    classification_report(test_labels, chances > 0.5)
    joblib.dump(model, "loans.joblib")
    return {"quality": roc_auc_score(test_labels, chances)}


def score(path):
    import joblib

    model = joblib.load("loans.joblib")
    frame = read(path, ["loan_id", *model.feature_names_in_])
    chances = model.predict_proba(frame)[:, 1]
    frame[["loan_id"]].assign(prediction=(chances > 0.5).astype(int), probability=chances).to_csv("scores.csv", index=False)
    return {"quality": len(chances)}


def one_row(path):
    import joblib
    import pandas as pd

    model = joblib.load("loans.joblib").set_params(randomforestclassifier__n_jobs=1)
    rows = pd.read_csv(path, nrows=200)
    singles = [rows.iloc[[row]] for row in range(len(rows))]
    model.predict_proba(singles[0])
    start = perf_counter()
    for single in singles:
        model.predict_proba(single)
    return {"seconds": (perf_counter() - start) / len(singles)}


def fund(query, balance, profile):
    flows = ["total_purchase_amt", "total_redeem_amt"]

    def august(*columns):
        frame = read(balance, ["user_id", "report_date", *columns])
        return frame[frame.report_date.between(20140801, 20140831)]

    if query == "daily-flows":
        result = read(balance, ["report_date", *flows]).groupby("report_date").sum()
    elif query == "active-users-by-records":
        result = august().groupby("user_id").report_date.nunique().loc[lambda days: days >= 5]
    elif query == "average-balance-per-city":
        day = read(balance, ["user_id", "report_date", "tBalance"]).query("report_date == 20140301")
        result = day.merge(read(profile)).groupby("city").tBalance.mean().sort_values(ascending=False)
    else:
        totals = august(*flows).merge(read(profile)).groupby(["city", "user_id"])[flows].sum().sum(axis=1)
        result = totals[totals.groupby("city").rank(method="min", ascending=False) <= 3]
    result.to_csv("result.csv")
    return {"quality": len(result)}


def rfm(path):
    import numpy as np
    import pandas as pd
    from sklearn.cluster import KMeans

    orders = read(path, ["memberId", "orderSn", "orderAmount", "finishTime"])
    paid = orders[orders.orderAmount > 0].groupby("memberId")
    days = orders.finishTime.max() // 86400 + 1 - paid.finishTime.max() // 86400
    amount = orders.groupby("memberId").orderAmount.sum()
    measures = pd.DataFrame({"recency": days, "frequency": paid.orderSn.nunique(), "monetary": amount}).dropna()
    scores = np.ceil(5 * measures.assign(recency=-days).rank(pct=True))
    model = KMeans(7, n_init=10, random_state=0).fit(scores)
    ranks = np.argsort(np.argsort(-model.cluster_centers_.sum(axis=1)))
    measures.assign(tag_id=38 + ranks[model.labels_]).to_csv("tags.csv")
    return {"quality": len(measures)}


def iris():
    from sklearn.cluster import BisectingKMeans, KMeans
    from sklearn.datasets import load_iris
    from sklearn.metrics import silhouette_score
    from sklearn.preprocessing import minmax_scale

    points = minmax_scale(load_iris().data)
    models = [kind(3, n_init=10, random_state=0).fit(points) for kind in (KMeans, BisectingKMeans)]
    for model in models:
        silhouette_score(points, model.labels_, metric="sqeuclidean")
    return {"quality": models[0].inertia_}


main(globals())
