"""The two networks: the perceptron across people on Myo, and the recurrent one on UCI.

    python -m tests.benchmarks.networks DATA

The perceptron's thesis used GRABMyo, which was not available. Here a third of the 18 Myo people
is held out in turn. A held-out person's ``training0`` serves for fine-tuning, and every figure is
taken on their ``Test0`` and ``Test1``.
"""

import argparse
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
import torch

from ieit import IEITWarning
from ieit._files import data_folder
from ieit.baselines import LDA, MLP, RecurrentNetwork
from tests.benchmarks.accuracy import print_table
from tests.benchmarks.sets import splits


def across_people(folder):
    people = [(train, test) for _person, train, test in splits("myo", folder)]
    scores = defaultdict(list)
    for fold in range(3):
        others = [train for number, (train, _test) in enumerate(people) if number % 3 != fold]
        windows = np.concatenate([data.windows for data in others])
        labels = np.concatenate([data.labels for data in others])
        general, linear = MLP(200).fit(windows, labels), LDA(200, "network").fit(windows, labels)
        for train, test in people[fold::3]:
            once = train[train.trials == 0]
            models = {
                "LDA on the same features, 12 other people": linear,
                "MLP, 12 other people": general,
                "... fine-tuned on one repetition": general.fine_tuned(once.windows, once.labels),
                "... fine-tuned on four": general.fine_tuned(train.windows, train.labels),
                "MLP, the wearer's one repetition alone": MLP(200).fit(once.windows, once.labels),
                "MLP, the wearer's four alone": MLP(200).fit(train.windows, train.labels),
            }
            for name, model in models.items():
                scores[name].append(model.score(test.windows, test.labels))
    return scores


def recurrent(name, folder):
    scores = defaultdict(list)
    for person, train, test in splits(name, folder):
        model = RecurrentNetwork(train.rate).fit(train.windows, train.labels)
        scores[person].append(model.score(test.windows, test.labels))
    return [np.mean(folds) for folds in scores.values()]


def print_scores(title, scores):
    rows = [
        [name, *(f"{100 * figure:.1f}" for figure in (np.mean(one), min(one), max(one)))]
        for name, one in scores.items()
    ]
    print_table([title, "Mean, %", "Worst person", "Best person"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=data_folder())
    folder = parser.parse_args().data or parser.error("name the data folder, or set IEIT_DATA")
    torch.set_num_threads(1)
    warnings.simplefilter("ignore", IEITWarning)
    print_scores("Myo (GRABMyo was not available)", across_people(folder))
    sets = ("thesis", "uci-trial", "uci-window")
    print_scores("Recurrent network", {name: recurrent(name, folder) for name in sets})


if __name__ == "__main__":
    main()
