"""Voting ensembles and recursive feature elimination by scikit-learn, on generated rows.

    python test/peers/blend_and_elimination.py > test/fixtures/peers/blend-and-elimination.json
"""

import json

import numpy as np
import sklearn
from sklearn.ensemble import VotingClassifier, VotingRegressor
from sklearn.feature_selection import RFE
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

ROWS, SHOWN, WEIGHTS = 150, 20, [3, 1]
random = np.random.default_rng(5)
mixed = random.normal(size=(ROWS, 7)) + 0.7 * random.normal(size=(ROWS, 1))
signal = mixed @ [0.2, -1.0, 0.0, 0.7, 0.1, -0.4, 0.5]
# The columns have very different units, so raw coefficients would rank them wrongly.
x = (mixed * [1, 100, 0.1, 10, 1000, 1, 0.1]).round(4)
amount = (signal + random.normal(size=ROWS)).round(3)
labels = {"amount": amount, "two": (amount > 0).astype(int), "three": np.digitize(amount, [-0.7, 0.7])}


def linear(label):
    if label == "amount":
        return LinearRegression()
    return LogisticRegression(C=np.inf, solver="newton-cg", tol=1e-12, max_iter=1000)


scaled = StandardScaler().fit_transform(x)
votes, rankings = {}, {}
for label, y in labels.items():
    if label == "amount":
        members = [("linear", linear(label)), ("tree", DecisionTreeRegressor(max_depth=2))]
        votes[label] = VotingRegressor(members, weights=WEIGHTS).fit(scaled, y).predict(scaled)
    else:
        members = [("linear", linear(label)), ("tree", DecisionTreeClassifier(max_depth=2))]
        voting = VotingClassifier(members, voting="soft", weights=WEIGHTS).fit(scaled, y)
        votes[label] = voting.predict_proba(scaled)[:, -1]
    rankings[label] = [
        {"k": k, "step": step, "ranking": RFE(linear(label), n_features_to_select=k, step=step).fit(scaled, y).ranking_.tolist()}
        for k, step in [(1, 1), (2, 2)]
    ]

print(
    json.dumps(
        {
            "sklearn": sklearn.__version__,
            "features": {f"x{at}": column.tolist() for at, column in enumerate(x.T)},
            "labels": {label: y.tolist() for label, y in labels.items()},
            "weights": WEIGHTS,
            "votes": {label: values[:SHOWN].tolist() for label, values in votes.items()},
            "rankings": rankings,
        }
    )
)
