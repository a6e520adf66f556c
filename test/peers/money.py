"""Profit, expected loss and the swap set by pandas, scipy and statsmodels, on generated loans with given probabilities.

    python test/peers/money.py > test/fixtures/peers/money.json
"""
import json

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.proportion import proportion_confint

random = np.random.default_rng(31)
count = 240
rows = pd.DataFrame({"id": np.arange(count) + 1, "p": random.beta(1.5, 5, count).round(3)})
rows["bad"] = (random.random(count) < rows.p).astype(int)
rows["exposure"] = random.lognormal(7, 0.8, count).round()
rows["margin"] = (rows.exposure * random.uniform(0.1, 0.6, count)).round()
rows["bureau"] = (700 - 200 * rows.p + random.normal(0, 30, count)).round(3)
rows["coarse"] = (rows.bureau / 40).round() * 40
rows["times"] = random.integers(1, 4, count)
rows["amount"] = rows.exposure.where(rows.id % 12 > 0)

earned = rows.margin.where(rows.bad == 0, -rows.exposure)
ratio = rows.p * rows.exposure / ((1 - rows.p) * rows.margin)
approved = ratio <= 1


def with_interval(values):
    low, high = stats.t.interval(0.95, len(values) - 1, values.mean(), stats.sem(values))
    return [values.sum(), low * len(values), high * len(values)]


def best_of(risk, weight):
    running = pd.DataFrame({"profit": earned * weight, "weight": weight}).groupby(risk).sum().cumsum()
    best = running.loc[running.profit.idxmax()]
    return {"approval_rate": best.weight / weight.sum(), "profit": best.profit}


def losses_of(part, weight):
    part = part.dropna(subset="amount")
    money = part.amount * weight[part.index]
    return {"rows": len(part), "amount": money.sum(), "expected_loss": (money * part.p).sum(), "real_loss": (money * part.bad).sum()}


def sets_of(before):
    return [approved & before, approved & ~before, ~approved & before, ~approved & ~before]


def swaps_of():
    before = rows.bureau.rank(ascending=False) <= approved.sum()
    for inside in sets_of(before):
        low, high = proportion_confint(rows.bad[inside].sum(), inside.sum(), method="wilson")
        yield {
            "rows": int(inside.sum()), "bad_rate": rows.bad[inside].mean(), "bad_rate_low": low, "bad_rate_high": high,
            "amount": rows.amount[inside].sum(), "profit": earned[inside].sum(),
        }


def tied_swaps():
    """The mean rows and bads of each set, over many random orders of the tied rows."""
    orders = [(rows.coarse + random.random(count)).rank(ascending=False) <= approved.sum() for _ in range(4000)]
    return np.mean([[[inside.sum(), rows.bad[inside].sum()] for inside in sets_of(before)] for before in orders], axis=0).tolist()


def expected(weight):
    return {
        "inUse": {"approval_rate": weight[approved].sum() / weight.sum(), "profit": (earned * weight)[approved].sum()},
        "all": (earned * weight).sum(),
        "best": best_of(ratio, weight),
        "single": best_of(rows.p, weight),
        "losses": [losses_of(rows, weight), losses_of(rows[approved], weight)],
    }


print(json.dumps({
    "columns": json.loads(rows.to_json(orient="split"))["data"],
    "names": list(rows.columns),
    "plain": expected(pd.Series(1.0, rows.index)),
    "weighted": expected(rows.times.astype(float)),
    "profit": with_interval(earned.where(approved, 0)),
    "gain": with_interval(-earned.where(~approved, 0)),
    "swaps": list(swaps_of()),
    "tiedSwaps": tied_swaps(),
}))
