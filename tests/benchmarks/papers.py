"""The papers' experiments on the UCI grasps: ``python -m tests.benchmarks.papers DATA``."""

import sys

import numpy as np

from ieit.study import EXPERIMENTS, run_experiment
from ieit.trees.routing import ROUTINGS
from tests.benchmarks.sets import UCI_PEOPLE, uci


def main(folder):
    people = [uci("uci-trial", person, folder) for person in UCI_PEOPLE]
    print(
        "| Experiment | Source | Its figure | Criterion | Pt, training | Pt, held out | Accuracy |"
    )
    print("|---|---|---|---|---|---|---|")
    for name, experiment in EXPERIMENTS.items():
        for routing in ROUTINGS if name == "decursive" else ROUTINGS[:1]:
            found = [run_experiment(name, data, routing) for data in people]
            rows = [(f.rules.criterion, f.functional.pt.mean(), f.exam.pt.mean()) for f in found]
            figures = [f"{value:.2f}" for value in np.mean(rows, axis=0)]
            accuracy = f"{np.mean([f.exam.accuracy for f in found]):.1%}"
            title = f"{name}, {routing}" if experiment.structure else name
            cells = [title, experiment.source, experiment.reported, *figures, accuracy]
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
