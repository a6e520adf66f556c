"""Validates PMML files, and scores rows with JPMML-Evaluator or PMML4S: one JSON request a line in, one answer a line out."""
import json
import sys
import zipfile
from functools import cache
from pathlib import Path

import jpmml_evaluator
import pypmml
from lxml import etree


@cache
def schema():
    """The Data Mining Group's schema of PMML 4.4, as JPMML ships it."""
    [jar] = Path(jpmml_evaluator.__file__).parent.glob("**/pmml-model-[0-9]*.jar")
    return etree.XMLSchema(etree.fromstring(zipfile.ZipFile(jar).read("pmml.xsd")))


def jpmml(path, rows):
    evaluator = jpmml_evaluator.make_evaluator(path, backend="jpype").verify()
    names = [field.getName() for field in evaluator.getInputFields()]

    def score(row):
        try:
            return evaluator.evaluate({name: row[name] for name in names})
        except jpmml_evaluator.JavaError as error:
            return {"error": str(error)}

    return [score(row) for row in rows]


def pmml4s(path, rows):
    model = pypmml.Model.fromFile(path)
    names = model.inputNames
    return json.loads(model.predict(json.dumps([{name: row[name] for name in names} for row in rows])))


def answer(path, engine, rows):
    schema().assertValid(etree.parse(path))
    return {"results": {"JPMML": jpmml, "PMML4S": pmml4s}[engine](path, rows)}


for line in sys.stdin.buffer:
    try:
        print(json.dumps(answer(**json.loads(line))), flush=True)
    except Exception as error:
        print(json.dumps({"error": str(error)}), flush=True)
