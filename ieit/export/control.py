"""The settings and tables of the guard and the controller in C, taken from those in Python."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ieit._checks import check_number
from ieit.control import guard, judges
from ieit.control.controller import Controller
from ieit.control.strengths import Strengths, rest_of
from ieit.estimators.recognizer import GestureRecognizer
from ieit.export.program import Program
from ieit.export.source import Dialect
from ieit.signals.hum import hum_waves

_MOST_VOTES = 100
_CODE, _WATCHING_CODE, _VARIABLES, _STACK = 1900, 900, 38, 256  # bytes, held against gcc -Os


class Steering(NamedTuple):
    """Values for ``control.c.j2``, its tables, its bytes of code and variables, and its reals."""

    values: dict[str, Any]
    tables: dict[str, NDArray[Any]]
    code: int
    variables: int
    reals: int

    def added_to(self, program: Program, dialect: Dialect) -> Program:
        variables = program.variables + self.variables + self.reals * dialect.real_size
        stack = program.stack + _STACK + dialect.real_size * len(self.tables["heard"])
        return replace(program, code=program.code + self.code, variables=variables, stack=stack)


def steering_of(
    model: GestureRecognizer, step: float, controller: Controller, *, is_fed: bool = False
) -> Steering:
    """If it ``is_fed``, the caller measures each channel; otherwise the C takes raw windows."""
    rate, size = model.front_end_.rate, model.window_size_
    stride = max(1, round(check_number("step", step, 0.001, 2) * rate))
    strengths = Strengths.of(model, rest_of(model))
    limits, channels = guard.Limits.of(model, strengths), model.n_channels_
    removed = hum_waves(model.mains_, rate, size)
    tables: dict[str, NDArray[Any]] = {
        "heard": strengths.heard.astype(np.uint8),
        "flat": limits.flat,
        "span": limits.span,
        "least_hum": limits.hum,
        "ahead": limits.ahead,
        "no_effort": strengths.floor,
        "effort_weights": strengths.weights(),
    }
    if gain := guard.GainWatch.of(strengths, stride / rate):
        tables |= {"rest_logs": gain.trained, "gesture_logs": gain.gestures}
    if not is_fed:
        waves = {"hum": removed, "lines": guard.line_waves(limits.lines, rate, size)}
        tables |= {name: table for name, table in waves.items() if table.size}
    watching = {
        "is_fed": is_fed,
        "channels": channels,
        "size": size,
        "removed": len(removed),
        "lines": len(limits.lines),
        "loud": min(limits.loud, float(np.finfo(np.float32).max)),
        "hum_share": math.sqrt(limits.hum_share),
        "railed_share": guard.RAILED_SHARE - 0.01 / size,  # clear of a tie in single precision
        "named_after": guard.steps(guard.NAMED_AFTER, stride / rate),
        "gone_after": guard.steps(guard.GONE_AFTER, stride / rate),
        "gain": gain and _gain_settings(gain),
    }
    judging = _judge_settings(controller, stride / rate)
    judging |= {"stride": stride, "rest": -2 if strengths.rest is None else strengths.rest}
    reals = 1 + channels + (len(gain.trained) if gain else 0) + (0 if is_fed else size)
    return Steering(
        {"guard": watching, "control": judging},
        tables,
        _CODE + (0 if is_fed else _WATCHING_CODE),
        _VARIABLES + 4 * judging["vote"],
        reals + (0 if judging["vote"] else len(strengths.names) + 1),
    )


def _gain_settings(gain: guard.GainWatch) -> dict[str, float]:
    return {
        "heard": len(gain.trained),
        "patience": gain.patience,
        "relaxed": math.log(guard.RELAXED),
        "raised": math.log(guard.RAISED),
        "following": guard.FOLLOWING,
        "gain_cost": guard.GAIN_COST,
        "effort_cost": guard.EFFORT_COST,
        "first_effort_cost": guard.FIRST_EFFORT_COST,
        "same_shape": guard.SAME_SHAPE,
    }


def _judge_settings(controller: Controller, step: float) -> dict[str, Any]:
    if (steadiness := controller.steadiness) is None:
        dwell = check_number("dwell", controller.dwell, 0, 10)
        check_number("vote", controller.vote, 1, _MOST_VOTES)
        return {"vote": controller.vote, "dwell": math.ceil(round(dwell / step, 6))}
    return {
        "vote": 0,
        "step": min(step, judges.MOST_SECONDS),
        "first_step": judges.USUAL_STEP,
        "needed": {change: judges.needed(change, steadiness) for change in judges.NEEDED},
        "doubt": judges.DOUBT_SECONDS,
        "tolerance": judges.TOLERANCE,
        "against": judges.AGAINST,
        "least_weight": judges.LEAST_WEIGHT,
        "weight_of_lead": judges.WEIGHT_OF_LEAD,
    }
