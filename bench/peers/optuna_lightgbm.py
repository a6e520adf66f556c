"""Optuna's TPE on LightGBM, for bench/tune.mjs.

    optuna_lightgbm.py wide|narrow FILE TASK LABEL FOLD TRIALS THREADS [DATE_COLUMN...]

It tunes by three folds inside the training rows, refits on all of them, and prints the loss on the rows of FOLD.
`wide` lets the learning rate go down to 0.01, as is usual. `narrow` has Assay's learning rates and its rules for the rounds.
The time covers reading the file, tuning, refitting and scoring, but not Python's start or its imports.
"""
import json
import sys
import time

import lightgbm as lgb
import numpy as np
import optuna
from sklearn.model_selection import KFold, StratifiedKFold
from tables import CLASSES, read

INNER_FOLDS = 3
# `growth` turns the folds' mean number of rounds into that of the last fit, which has more rows.
SETUPS = {
    "wide": {"rates": (0.01, 0.3), "rounds": 2000, "patience": lambda rate: 50, "growth": 1},
    "narrow": {"rates": (0.05, 0.25), "rounds": 1000, "patience": lambda rate: int(np.ceil(3 / rate)), "growth": 1.5**0.7},
}


def suggest(trial, rates):
    return {
        "learning_rate": trial.suggest_float("learning_rate", *rates, log=True),
        "num_leaves": trial.suggest_int("num_leaves", 2, 256, log=True),
        "min_child_samples": trial.suggest_int("min_child_samples", 5, 100),
        "feature_fraction": trial.suggest_float("feature_fraction", 0.4, 1.0),
        "bagging_fraction": trial.suggest_float("bagging_fraction", 0.4, 1.0),
        "lambda_l1": trial.suggest_float("lambda_l1", 1e-8, 10.0, log=True),
        "lambda_l2": trial.suggest_float("lambda_l2", 1e-8, 10.0, log=True),
    }


def objective_of(class_count):
    if class_count > 2:
        return {"objective": "multiclass", "num_class": class_count, "metric": "multi_logloss"}
    return {"objective": "binary", "metric": "binary_logloss"} if class_count else {"objective": "l2", "metric": "rmse"}


def loss_of(predicted, truth, class_count):
    if not class_count:
        return np.sqrt(np.mean((predicted - truth) ** 2))
    scores = predicted if class_count > 2 else np.column_stack([1 - predicted, predicted])
    return -np.log(scores[np.arange(len(truth)), truth]).mean()


def tune(kind, path, task, label, fold, trials, threads, *dates):
    setup = SETUPS[kind]
    wall, cpu = time.perf_counter(), time.process_time()
    frame, texts, truth, folds = read(path, label, dates)
    frame[texts] = frame[texts].astype("category")
    frame.columns = [f"x{at}" for at in range(frame.shape[1])]
    class_count = 0
    if task == CLASSES:
        classes, truth = np.unique(truth, return_inverse=True)
        class_count = len(classes)
    held = folds == int(fold)
    rows, labels = frame[~held], truth[~held]
    fixed = {**objective_of(class_count), "bagging_freq": 1, "num_threads": int(threads), "seed": 0, "verbose": -1}
    # With these two, each fold is binned once for all trials, and no trial times the two layouts of histograms.
    fixed |= {"feature_pre_filter": False, "force_col_wise": True}

    parts = []
    splitter = (StratifiedKFold if class_count else KFold)(INNER_FOLDS, shuffle=True, random_state=0)
    for train, test in splitter.split(rows, labels):
        training = lgb.Dataset(rows.iloc[train], labels[train], params=fixed)
        parts.append((training, training.create_valid(rows.iloc[test], labels[test], params=fixed)))

    def objective(trial):
        params, losses, rounds = {**fixed, **suggest(trial, setup["rates"])}, [], []
        for step, (training, validation) in enumerate(parts):
            stop = lgb.early_stopping(setup["patience"](params["learning_rate"]), verbose=False)
            model = lgb.train(params, training, setup["rounds"], [validation], callbacks=[stop], keep_training_booster=True)
            losses.append(model.best_score["valid_0"][fixed["metric"]])
            rounds.append(model.best_iteration)
            trial.report(np.mean(losses), step)
            if step < INNER_FOLDS - 1 and trial.should_prune():
                raise optuna.TrialPruned()
        trial.set_user_attr("rounds", int(np.ceil(np.mean(rounds) * setup["growth"])))
        return np.mean(losses)

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0), pruner=optuna.pruners.MedianPruner())
    study.optimize(objective, n_trials=int(trials))
    best = study.best_trial
    model = lgb.train({**fixed, **best.params}, lgb.Dataset(rows, labels), best.user_attrs["rounds"])
    loss = loss_of(model.predict(frame[held], num_threads=int(threads)), truth[held], class_count)
    return {
        "loss": float(loss),
        "seconds": time.perf_counter() - wall,
        "cpu": time.process_time() - cpu,
        "pruned": sum(trial.state == optuna.trial.TrialState.PRUNED for trial in study.trials),
        "winner": {**best.params, **best.user_attrs},
    }


if __name__ == "__main__":
    print(json.dumps(tune(*sys.argv[1:])))
