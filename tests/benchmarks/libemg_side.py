"""LibEMG's side of ``accuracy.py``, run by the Python of a virtual environment that has LibEMG.

It reads one JSON request a line, and writes one JSON answer a line. It cannot import ieit.
"""

import json
import sys
import time
from contextlib import redirect_stdout

import numpy as np
from threadpoolctl import threadpool_limits

with redirect_stdout(sys.stderr):  # LibEMG prints
    from libemg.emg_predictor import EMGClassifier
    from libemg.feature_extractor import FeatureExtractor


def train(features, labels):
    classifier = EMGClassifier("LDA")
    classifier.fit({"training_features": features, "training_labels": labels})
    return classifier


def describe(windows, group):
    extractor = FeatureExtractor()
    return extractor.extract_features(extractor.get_feature_groups()[group], windows, array=True)


def answer(data, group, untaught):
    """The class numbers and posteriors of the test windows, with each class left out in turn."""
    with np.errstate(all="ignore"):  # what LibEMG's fix_feature_errors does
        known, unseen = (
            np.nan_to_num(describe(data[part], group), posinf=0, neginf=0)
            for part in ("train", "test")
        )
    labels, answers = data["labels"], []
    for number in untaught:
        taught = labels != number
        named, posteriors = train(known[taught], labels[taught]).run(unseen)
        answers.append([np.unique(labels[taught])[named].tolist(), posteriors.tolist()])
    return answers


def speed(data, windows):
    """Seconds to fit, and the median seconds from one window's samples to its class."""
    known, labels, unseen = data["train"], data["labels"], data["test"][:windows, None]
    start = time.perf_counter()
    classifier = train(describe(known, "HTD"), labels)
    fit = time.perf_counter() - start

    extractor = FeatureExtractor()
    names = extractor.get_feature_groups()["HTD"]
    seconds = []
    for window in unseen:
        start = time.perf_counter()
        classifier.run(extractor.extract_features(names, window, array=True))
        seconds.append(time.perf_counter() - start)
    return fit, float(np.median(seconds))


def main():
    threadpool_limits(1)
    for line in sys.stdin:
        request = json.loads(line)
        work = {"answer": answer, "speed": speed}[request.pop("work")]
        with np.load(request.pop("path")) as data:
            print(json.dumps(work(data, **request)), flush=True)


if __name__ == "__main__":
    main()
