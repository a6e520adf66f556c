"""statsforecast's forecasts of generated series, for test/forecasting/methods/peers.test.ts.

    pip install statsforecast==2.1.1
    python test/peers/forecasters.py > test/fixtures/peers/forecasters.json
"""
import json

import numpy as np
from statsforecast import models

random = np.random.default_rng(7)
t = np.arange(96)
monthly = (200 + 2 * t + np.cumsum(random.normal(0, 3, 96))) * (1 + 0.2 * np.sin(2 * np.pi * t / 12)) * np.exp(random.normal(0, 0.02, 96))
yearly = 50 + np.cumsum(random.normal(1, 2, 40))
t = np.arange(4 * 168)
hourly = 100 + 30 * np.sin(2 * np.pi * t / 24) + 20 * (t // 24 % 7 > 4) + np.cumsum(random.normal(0, 0.3, len(t))) + random.normal(0, 2, len(t))
sparse = random.poisson(3, 80) * (random.random(80) < 0.3)
series = {name: np.round(values, 2).astype(float) for name, values in dict(monthly=monthly, yearly=yearly, hourly=hourly, sparse=sparse).items()}

CASES = [
    ("monthly", {"type": "ets", "error": "additive", "trend": "additive", "seasonality": "additive"}, models.AutoETS(12, "AAA", damped=False)),
    ("yearly", {"type": "ets"}, models.AutoETS(1)),
    ("monthly", {"type": "theta"}, models.AutoTheta(12)),
    ("monthly", {"type": "theta", "optimised": False, "dynamic": False}, models.Theta(12)),
    ("yearly", {"type": "theta", "optimised": False, "dynamic": True}, models.DynamicTheta(1)),
    ("monthly", {"type": "mstl"}, models.MSTL(12)),
    ("hourly", {"type": "mstl"}, models.MSTL([24, 168])),
    ("sparse", {"type": "intermittent"}, models.IMAPA()),
    ("sparse", {"type": "intermittent", "method": "adida"}, models.ADIDA()),
    ("sparse", {"type": "intermittent", "method": "croston"}, models.CrostonClassic()),
    ("sparse", {"type": "intermittent", "method": "sba"}, models.CrostonSBA()),
    ("sparse", {"type": "intermittent", "method": "tsb"}, models.TSB(0.1, 0.1)),
]
cases = [{"series": name, "model": model, "forecast": peer.forecast(series[name], 12)["mean"].round(6).tolist()} for name, model, peer in CASES]
print(json.dumps({"series": {name: values.tolist() for name, values in series.items()}, "cases": cases}))
