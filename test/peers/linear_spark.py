"""Fits Spark MLlib's linear models on a small generated table, and writes the table and what Spark learned.

    python test/peers/linear_spark.py > test/fixtures/peers/linear-spark.json
"""

import json
import os

import numpy as np

os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"

from py4j.protocol import Py4JJavaError
from pyspark.ml.classification import LinearSVC, LogisticRegression
from pyspark.ml.linalg import Vectors
from pyspark.ml.regression import GeneralizedLinearRegression, IsotonicRegression, LinearRegression
from pyspark.sql import SparkSession

ROWS = 90
FEATURES = ["a", "b", "flag"]
WEIGHTED = {"weightCol": "weight"}


def generate():
    random = np.random.default_rng(7)
    a, b, flag = random.normal(0, 1, ROWS), random.normal(20, 6, ROWS), (random.random(ROWS) < 0.2) * 1.0
    score = 0.8 * a - 0.07 * (b - 20) + 0.6 * flag
    mean = np.exp(1.6 + 0.2 * score)
    columns = {
        "a": a,
        "b": b,
        "flag": flag,
        "weight": random.integers(1, 4, ROWS),
        "offset": random.uniform(0, 0.04, ROWS),
        "amount": random.gamma(12, mean / 12),
        "count": random.poisson(mean),
        "yes": score + random.logistic(size=ROWS) > 0.2,
        "grade": np.digitize(score + random.logistic(size=ROWS), [-0.7, 0.9]),
    }
    return {name: np.round(values * 1.0, 3).tolist() for name, values in columns.items()}


def penalties():
    yield {"regParam": 0.0}
    yield {"regParam": 0.0, **WEIGHTED}
    for share in (0.0, 0.5, 1.0):
        yield {"regParam": 0.06, "elasticNetParam": share}
    yield {"regParam": 0.06, "elasticNetParam": 0.5, **WEIGHTED}
    yield {"regParam": 0.06, "elasticNetParam": 0.5, "standardization": False}
    yield {"regParam": 0.06, "elasticNetParam": 0.5, "fitIntercept": False}


def glm_cases():
    links = {
        ("gaussian", "amount"): ["identity", "log", "inverse"],
        ("binomial", "yes"): ["logit", "probit", "cloglog"],
        ("poisson", "count"): ["log", "identity", "sqrt"],
        ("gamma", "amount"): ["inverse", "identity", "log"],
    }
    shapes = [(label, {"family": family, "link": link}) for (family, label), names in links.items() for link in names]
    for label, power in (("count", 1.5), ("amount", 3.0)):
        shapes.append((label, {"family": "tweedie", "variancePower": power}))
        shapes.append((label, {"family": "tweedie", "variancePower": power, "linkPower": 0.0}))
    for power in (0.0, 1.0, 2.0):
        shapes.append(("amount", {"family": "tweedie", "variancePower": power, "linkPower": 0.3}))
    for label, shape in shapes:
        for extra in ({}, {**WEIGHTED, "offsetCol": "offset"}):
            for strength in (0.0, 0.3):
                yield label, {**shape, **extra, "regParam": strength}
    yield "count", {"family": "poisson", "regParam": 0.3, "fitIntercept": False}


def cases():
    for options in penalties():
        yield "linear-regression", "amount", options
        yield "logistic-regression", "yes", options
        yield "logistic-regression", "grade", options
    yield "logistic-regression", "yes", {"regParam": 0.06, "family": "multinomial"}
    for label, options in glm_cases():
        yield "glm", label, options
    for extra in ({}, WEIGHTED, {"standardization": False}, {"fitIntercept": False}):
        for strength in (0.0, 0.01, 0.3):
            yield "linear-svm", "yes", {"regParam": strength, **extra}
    yield "isotonic", "amount", {"featureIndex": 0}
    yield "isotonic", "count", {"featureIndex": 1, "isotonic": False, **WEIGHTED}


def fit(frame, kind, label, options):
    if kind == "isotonic":
        model = IsotonicRegression(labelCol=label, **options).fit(frame)
        return {"boundaries": model.boundaries.tolist(), "predictions": model.predictions.tolist()}
    estimator, limits = {
        "linear-regression": (LinearRegression, {"maxIter": 1000, "tol": 1e-15}),
        "logistic-regression": (LogisticRegression, {"maxIter": 1000, "tol": 1e-15}),
        "glm": (GeneralizedLinearRegression, {"maxIter": 100, "tol": 1e-10}),
        "linear-svm": (LinearSVC, {"maxIter": 100, "tol": 1e-9}),
    }[kind]
    try:
        model = estimator(labelCol=label, **limits, **options).fit(frame)
    except Py4JJavaError as error:
        return {"failure": error.java_exception.getMessage()}
    if kind == "logistic-regression":
        coefficients, intercepts = model.coefficientMatrix.toArray(), model.interceptVector.toArray()
        return {"coefficients": coefficients.tolist(), "intercepts": intercepts.tolist()}
    learned = {"coefficients": [model.coefficients.toArray().tolist()], "intercepts": [model.intercept]}
    if kind == "glm" and options["regParam"] == 0 and options["family"] != "tweedie":
        summary = model.summary
        names = ["deviance", "nullDeviance", "dispersion", "aic", "coefficientStandardErrors", "pValues"]
        learned["summary"] = {name: getattr(summary, name) for name in names}
    return learned


def main():
    spark = (
        SparkSession.builder.master("local[1]")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.extraJavaOptions", "-XX:TieredStopAtLevel=1")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .config("spark.sql.shuffle.partitions", "1")
        .getOrCreate()
    )
    columns = generate()
    rows = [(Vectors.dense(row[: len(FEATURES)]), *row) for row in zip(*columns.values())]
    frame = spark.createDataFrame(rows, ["features", *columns]).cache()
    fits = [
        json.dumps({"type": kind, "label": label, "options": options, **fit(frame, kind, label, options)})
        for kind, label, options in cases()
    ]
    head = json.dumps({"spark": spark.version, "features": FEATURES, "columns": columns})
    print(head[:-1] + ', "fits": [\n' + ",\n".join(fits) + "\n]}")
    spark.stop()


main()
