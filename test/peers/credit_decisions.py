"""Grades, costs by row and the top of the list, from statsmodels and scipy on real loans and card payments.

    python test/peers/credit_decisions.py DATA_DIR > test/fixtures/peers/credit-decisions.json

Both models are logistic regressions with no penalty, so Assay's own fit must give the same probabilities.
"""

import json
import sys

import pandas as pd
import statsmodels.api as sm
from scipy.stats import beta


def held_out(rows, is_test, columns, label):
    design = sm.add_constant(rows[columns].astype(float))
    fit = sm.Logit(rows[label][~is_test], design[~is_test]).fit(disp=0, tol=1e-12)
    return rows[is_test].assign(p=fit.predict(design[is_test]), bad=rows[label][is_test])


def jeffreys(bads, rows, predicted):
    return beta.cdf(predicted, bads + 0.5, rows - bads + 0.5)


cards = pd.read_csv(f"{sys.argv[1]}/loans/taiwan_cards.csv")
cards = held_out(cards, cards.ID > 24000, ["LIMIT_BAL", "PAY_0", "PAY_2", "PAY_AMT1"], "default_payment_next_month")
exposure, margin = 0.6 * cards.BILL_AMT1.clip(lower=0), 0.15 * cards.BILL_AMT1.clip(lower=0) + 300
flagged = cards.p * exposure > (1 - cards.p) * margin
cost = (margin[flagged & (cards.bad == 0)].sum() + exposure[~flagged & (cards.bad == 1)].sum()) / len(cards)
by_grade = cards.groupby(pd.cut(cards.p, [0, 0.05, 0.1, 0.2, 0.4, 1], labels=list("ABCDE")), observed=True)
grades = [
    {
        "grade": grade,
        "rows": len(rows),
        "predicted": rows.p.mean(),
        "actual": rows.bad.mean(),
        "p_value": jeffreys(rows.bad.sum(), len(rows), rows.p.mean()),
    }
    for grade, rows in by_grade
]

fraud = pd.read_csv(f"{sys.argv[1]}/loans/card_fraud.csv")
fraud = held_out(fraud, fraud.id % 2 == 1, ["V4", "V12", "V14"], "Class").sort_values("p", ascending=False)
top = {k: {"precisionAtK": fraud.bad[:k].mean(), "recallAtK": fraud.bad[:k].sum() / fraud.bad.sum()} for k in (10, 50)}

small = [(0, 10, 0.01), (0, 5000, 0.0003), (1, 100, 0.01), (5, 100, 0.01), (30, 200, 0.15), (10, 10, 0.9), (2.5, 40.25, 0.02)]
print(
    json.dumps(
        {
            "cards": {"flagged": int(flagged.sum()), "cost": cost, "expectedLoss": (cards.p * exposure).sum(), "grades": grades},
            "fraud": top,
            "jeffreys": [[*case, jeffreys(*case)] for case in small],
        },
        indent=2,
    )
)
