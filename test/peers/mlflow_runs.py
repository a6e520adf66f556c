"""Prints an experiment's runs as MLflow's own client reads them. Arguments: the server's URL, the experiment's name."""
import hashlib
import json
import sys
import tempfile
from pathlib import Path

from mlflow import MlflowClient, set_tracking_uri

url, name = sys.argv[1:]
set_tracking_uri(url)
client = MlflowClient()


def digests(run_id):
    with tempfile.TemporaryDirectory() as folder:
        files = Path(client.download_artifacts(run_id, "", folder)).iterdir()
        return {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}


runs = client.search_runs([client.get_experiment_by_name(name).experiment_id])
print(json.dumps([
    {
        "name": run.info.run_name,
        "tags": run.data.tags,
        "status": run.info.status,
        "params": run.data.params,
        "metrics": run.data.metrics,
        "files": digests(run.info.run_id),
    }
    for run in runs
]))
