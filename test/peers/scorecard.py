"""Scorecard statistics and stepwise selection by statsmodels, on weights of evidence that pandas computes.

python test/peers/scorecard.py DATA_DIR > test/fixtures/peers/scorecard.json
"""
import json
import sys

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.stats import chi2
from statsmodels.stats.outliers_influence import variance_inflation_factor


def generated():
    """`proxy` follows a and b, so it enters first and leaves later. Beside `a`, `echo` has the wrong sign."""
    random = np.random.default_rng(4)
    a, b, c, d, own, blur, noise = random.normal(size=(7, 900))
    a, b = (np.digitize(values, [-1.1, -0.5, 0, 0.5, 1.1]) * 0.6 - 1.5 for values in (a, b))
    columns = dict(a=a, b=b, c=c, d=d, proxy=(a + b + 0.6 * blur) / 1.6, echo=(a + own) / 1.4, noise=noise)
    rows = pd.DataFrame({name: np.digitize(values, [-1.1, -0.5, 0, 0.5, 1.1]) for name, values in columns.items()})
    rows["w"] = random.integers(1, 5, 900)
    risk = 1.3 * a + 1.1 * b + 0.6 * c + 0.4 * d - 0.4 * own - 1
    rows["bad"] = (random.logistic(size=900) < risk).astype(int)
    return rows, list(columns)


def evidence(values, bad, weights):
    """As `binning: plain`."""
    if values.nunique() > 10 and pd.api.types.is_numeric_dtype(values):
        cuts = np.unique(np.quantile(values.dropna(), np.arange(1, 10) / 10, method="inverted_cdf"))
        values = pd.Series(np.searchsorted(cuts, values)).where(values.notna())
    keys = values.astype(object).fillna("blank").astype(str)
    goods, bads = ((weights * side).groupby(keys).transform("sum") for side in (1 - bad, bad))
    added = 0.5 * ((goods == 0) | (bads == 0))
    return np.log((goods + added) / (weights * (1 - bad)).sum() / ((bads + added) / (weights * bad).sum()))


def fit(woe, names, bad, weights):
    design = woe[names].assign(const=1.0)
    return sm.GLM(bad, design, sm.families.Binomial(), freq_weights=weights / weights.mean()).fit(tol=1e-13)


def statistics(woe, bad, weights):
    model = fit(woe, list(woe), bad, weights)
    repeated = sm.add_constant(woe.loc[woe.index.repeat(weights)]).to_numpy()
    vif = [variance_inflation_factor(repeated, at + 1) for at in range(woe.shape[1])] + [None]
    table = zip([*woe, "(intercept)"], model.params, model.bse, model.tvalues, model.pvalues, vif)
    return [dict(zip(["column", "coefficient", "standard_error", "z", "p_value", "vif"], row)) for row in table]


def stepwise(woe, bad, weights, most):
    used, waiting, steps = [], list(woe), []
    refit = lambda names: fit(woe, names, bad, weights)
    while waiting and len(used) < most:
        model = refit(used)
        tests = {}
        for name in waiting:
            if refit(used + [name]).params[name] < 0:
                wider = sm.GLM(bad, woe[used + [name]].assign(const=1.0), model.family, freq_weights=weights / weights.mean())
                start = np.insert(model.params.to_numpy(), len(used), 0)
                score = wider.score(start)
                tests[name] = score @ np.linalg.solve(-wider.hessian(start), score)
        best = max(tests, key=tests.get, default=None)
        if best is None or chi2.sf(tests[best], 1) >= 0.05:
            break
        used.append(best)
        waiting.remove(best)
        steps.append(["added", best, tests[best]])
        while len(used) > 1:
            model = refit(used)
            worst = model.tvalues[used].idxmax()
            loss = refit([name for name in used if name != worst]).deviance - model.deviance
            if model.params[worst] < 0 and min(model.pvalues[worst], chi2.sf(loss, 1)) < 0.05:
                break
            used.remove(worst)
            steps.append(["removed", worst, loss])
    return steps


def results(rows, names, bad, weights, most):
    woe = pd.DataFrame({name: evidence(rows[name], bad, weights) for name in names})
    return dict(statistics=statistics(woe, bad, weights), steps=stepwise(woe, bad, weights, most))


rows, names = generated()
loans = pd.read_csv(f"{sys.argv[1]}/loans/train_public.csv")
# Weighted deciles would need a rule of their own, so the weighted card has only columns of few values.
few = ["class", "year_of_loan", "censor_status", "work_year", "house_exist", "employer_type", "industry"]
many = few + ["interest", "debt_loan_ratio", "f0", "scoring_low", "scoring_high", "recircle_b", "recircle_u", "total_loan"]
ones = lambda table: pd.Series(1, index=table.index)
print(json.dumps(dict(
    digits={name: "".join(map(str, rows[name])) for name in rows},
    plain=results(rows, names, rows.bad, ones(rows), 7),
    weighted=results(rows, names, rows.bad, rows.w, 7),
    loans=results(loans, many, loans.isDefault, ones(loans), 8),
    weightedLoans=results(loans, few, loans.isDefault, 1 + loans.loan_id % 4, 8),
    chiSquaredTails=[[x, freedom, chi2.sf(x, freedom)] for x, freedom in [(0.3, 1), (9, 2), (9, 5), (40, 4), (1100, 999)]],
)))
