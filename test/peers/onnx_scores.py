"""Checks ONNX files and scores rows with onnxruntime: one JSON request a line in, and one answer a line out."""
import json
import sys

import numpy as np
import onnx
import onnxruntime

onnxruntime.set_default_logger_severity(4)


def with_nulls(values):
    """JSON has no NaN."""
    return np.where(values != values, None, values).tolist()


def answer(path, columns):
    onnx.checker.check_model(path, full_check=True)
    session = onnxruntime.InferenceSession(path, providers=["CPUExecutionProvider"])
    kinds = {"tensor(double)": np.float64, "tensor(string)": object}
    feed = {one.name: np.array(columns[one.name], kinds[one.type]).reshape(-1, 1) for one in session.get_inputs()}
    names = [one.name for one in session.get_outputs()]
    return {
        "inputs": {one.name: [one.type, one.shape] for one in session.get_inputs()},
        "outputs": {name: with_nulls(values) for name, values in zip(names, session.run(names, feed))},
        "metadata": session.get_modelmeta().custom_metadata_map,
    }


for line in sys.stdin.buffer:
    try:
        print(json.dumps(answer(**json.loads(line))), flush=True)
    except Exception as error:
        print(json.dumps({"error": str(error)}), flush=True)
