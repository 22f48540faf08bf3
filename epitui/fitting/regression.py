"""The posterior from simulated data sets, by rejection with a regression adjustment.

A regression on the data sets near the user's learns one summary for each value, its posterior mean
(Fearnhead and Prangle, 2012). The runs nearest in those summaries are kept, and their values are
corrected for what distance remains (Beaumont, Zhang and Balding, 2002).
"""

from typing import NamedTuple

import numpy as np

from epitui.arrays import Array, FloatArray, Int64Array
from epitui.fitting.features import Features

#: The summaries are learned on this share of the runs, within these bounds.
_LEARNING_SHARE, _LEAST_TO_LEARN, _MOST_TO_LEARN = 0.35, 800, 20_000
#: The posterior has this share of the runs, within these bounds.
_KEPT_SHARE, _LEAST_KEPT, _MOST_KEPT = 0.04, 150, 2000
#: The products of this many principal components let the regression bend.
_CURVED_COMPONENTS = 8
#: The penalty of the ridge regression, on predictors of variance 1.
_RIDGE = 3.0
#: Spreads are noisier than means, so they get a larger one, and a limit on their correction.
_RIDGE_OF_SPREADS, _MOST_SCALING = 50.0, 2.0
#: The weight of a data set's shape, beside its counts or its learned summaries, in its distance
#: from the user's.
_WEIGHT_OF_THE_SHAPE = 0.5
_FOLDS = 5
_ROUNDING = 1e-6


class Posterior(NamedTuple):
    #: The kept runs, nearest first, and their corrected values as logits.
    rows: Int64Array
    logits: FloatArray


def posterior_of(logits: FloatArray, features: Features, observed: Features) -> Posterior:
    """Return the posterior, from runs whose values were drawn from the prior."""
    runs = len(logits)
    shape = (features.shape - observed.shape).astype(float)
    to_learn = int(np.clip(_LEARNING_SHARE * runs, _LEAST_TO_LEARN, _MOST_TO_LEARN))
    # By shape first, so that the scale of the second step is that of the runs near the user's.
    rows = _nearest(_scaled(shape), 2 * to_learn)
    blocks = (features.blocks[rows] - observed.blocks).astype(float)
    blocks *= np.sqrt(shape.shape[1] / blocks.shape[1]) / (blocks.std() or 1)
    rows = rows[
        _nearest(np.column_stack([blocks, _WEIGHT_OF_THE_SHAPE * _scaled(shape[rows])]), to_learn)
    ]
    summaries = _learned_summaries(logits[rows], features[rows], observed)
    offsets = np.column_stack([summaries, _WEIGHT_OF_THE_SHAPE * _scaled(shape[rows])])
    kept = _nearest(offsets, int(np.clip(_KEPT_SHARE * runs, _LEAST_KEPT, _MOST_KEPT)))
    return Posterior(rows[kept], _adjusted(logits[rows[kept]], offsets[kept]))


def _scaled(offsets: FloatArray) -> FloatArray:
    """Return each column in units of its deviation. One that is constant but for rounding stays."""
    deviations = offsets.std(axis=0)
    return offsets / np.where(deviations > _ROUNDING, deviations, 1)


def _nearest(offsets: FloatArray, count: int) -> Int64Array:
    return np.argsort(np.square(offsets).sum(axis=1), kind="stable")[:count]


def _learned_summaries(logits: FloatArray, features: Features, observed: Features) -> FloatArray:
    """Return how each run's predicted values differ from the user's, in units of the residuals."""
    linear = Features.joined([observed, features]).predictors()
    linear = _scaled(linear - linear[1:].mean(axis=0))
    _, directions = np.linalg.eigh(linear[1:].T @ linear[1:])
    components = np.tanh(_scaled(linear @ directions[:, ::-1][:, :_CURVED_COMPONENTS]) / 3)
    one, other = np.triu_indices(components.shape[1])
    predictors = np.column_stack([linear, components[:, one] * components[:, other]])
    # Data unlike any run must not send the regression far beyond what it has seen.
    predictors[0] = predictors[0].clip(predictors[1:].min(axis=0), predictors[1:].max(axis=0))
    summaries = _cross_fitted(_scaled(predictors[1:] - predictors[0]), logits)
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov((logits - summaries).T)))
    return summaries @ axes / np.sqrt(np.maximum(variances, 1e-12))


def _cross_fitted(offsets: FloatArray, targets: FloatArray) -> FloatArray:
    """Return what a ridge regression makes of each offset, with slopes from the other folds.

    So no run's own values have a say in whether it is kept, and equal data get equal summaries.
    """
    centered, deviations = offsets - offsets.mean(axis=0), targets - targets.mean(axis=0)
    folds = [slice(first, None, _FOLDS) for first in range(_FOLDS)]
    grams = [centered[fold].T @ centered[fold] for fold in folds]
    moments = [centered[fold].T @ deviations[fold] for fold in folds]
    penalty = _RIDGE * np.eye(offsets.shape[1])
    found = np.empty_like(targets)
    for fold, gram, moment in zip(folds, grams, moments, strict=True):
        slopes = np.linalg.solve(sum(grams) - gram + penalty, sum(moments) - moment)
        found[fold] = offsets[fold] @ slopes
    return found


def _adjusted(targets: Array, offsets: FloatArray) -> FloatArray:
    """Return the targets as they would be if each run's offsets were 0, by linear regression.

    That is the prediction at 0, or as near to it as any run comes, plus the leave-one-out residual.
    A second regression scales each residual to the spread at 0 (Blum and François, 2010).
    """
    offsets = _scaled(offsets - np.clip(0, offsets.min(axis=0), offsets.max(axis=0)))
    middle, level = offsets.mean(axis=0), targets.mean(axis=0)
    centered = offsets - middle
    gram, identity = centered.T @ centered, np.eye(offsets.shape[1])
    inverse = np.linalg.inv(gram + _RIDGE * identity)
    slopes = inverse @ (centered.T @ (targets - level))
    leverages = ((centered @ inverse) * centered).sum(axis=1) + 1 / len(targets)
    residuals = (targets - level - centered @ slopes) / (1 - leverages[:, None])
    sizes = np.abs(residuals) / np.maximum(np.abs(residuals).mean(axis=0), _ROUNDING)
    growth = np.linalg.solve(gram + _RIDGE_OF_SPREADS * identity, centered.T @ sizes)
    scales = np.exp(-offsets @ growth).clip(1 / _MOST_SCALING, _MOST_SCALING)
    return level - middle @ slopes + residuals * scales
