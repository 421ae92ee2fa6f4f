"""Fit durations: a robust ridge regression on log minutes, its spread set out of sample."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ortui._domain.errors import InputError
from ortui._domain.model.duration_model import (
    TYPICAL,
    Z80,
    Durations,
    Observation,
    procedure_key,
    procedure_parts,
)
from ortui._planning.costs.tables import Array

FEWEST = 10
_MOST_FACTORS = 1200
_MOST_PARTS = 6
_MOST_ROWS_TO_TUNE_ON = 20_000
_FOLDS = 5
_PENALTIES = (2.0, 8.0, 32.0)
_OUTLYING = 0.15
"""Cases further than this from the fit, in log minutes, count less."""


class Accuracy(NamedTuple):
    """Mean absolute errors in minutes, and the share of cases inside the 80% range."""

    cases: int
    mae_booked: float
    mae_model: float
    coverage_80: float


def _labels(case: Observation) -> list[tuple[str, str]]:
    labels = [("procedures", procedure_key(case.procedure)), ("surgeons", case.surgeon or "")]
    labels += [("parts", part) for part in procedure_parts(case.procedure)[:_MOST_PARTS]]
    named = [label for label in labels if label[1]]
    return [*named, ("emergency", "")] if case.emergency else named


class _Design:
    """Sparse rows. Column 0 is the intercept, 1 the booking, and the last is padding."""

    def __init__(self, cases: Sequence[Observation]) -> None:
        rows = [_labels(case) for case in cases]
        common = Counter(label for row in rows for label in row).most_common(_MOST_FACTORS)
        self.labels = {label: k for k, (label, _) in enumerate(common, 2)}
        self.width = len(self.labels) + 3
        self.columns = np.full((len(rows), max(map(len, rows)) + 2), self.width - 1)
        for columns, row in zip(self.columns, rows, strict=True):
            known = [0, 1, *(self.labels[label] for label in row if label in self.labels)]
            columns[: len(known)] = known
        self.booked = np.log([case.booked / TYPICAL for case in cases])
        self.values = (self.columns < self.width - 1).astype(float)
        self.values[:, 1] = self.booked
        # Fitting the ratio makes the ridge shrink towards the booking itself.
        self.target = np.log([case.actual / case.booked for case in cases])

    def residuals(self, weights: Array, rows: Array) -> Array:
        fitted = (weights[self.columns[rows]] * self.values[rows]).sum(axis=1)
        return np.asarray(self.target[rows] - fitted)

    def solve(self, rows: Array, penalty: float) -> Array:
        columns, values, width = self.columns[rows], self.values[rows], self.width
        ridge, trust = np.diag([1e-6, 0.5, *[penalty] * (width - 2)]), np.ones(len(rows))
        for _ in range(4):
            weighted, normal = values * trust[:, None], ridge.copy()
            for k in range(columns.shape[1]):
                cells, products = columns[:, [k]] * width + columns, weighted[:, [k]] * values
                normal += np.bincount(cells.ravel(), products.ravel(), width**2).reshape(width, -1)
            moments = (weighted * self.target[rows, None]).ravel()
            weights = np.linalg.solve(normal, np.bincount(columns.ravel(), moments, width))
            trust = _OUTLYING / np.maximum(np.abs(self.residuals(weights, rows)), _OUTLYING)
        return np.asarray(weights)

    def held_out(self, rows: Array, penalty: float) -> Array:
        residuals = np.zeros(len(self.target))
        for train, test in _folds(rows):
            residuals[test] = self.residuals(self.solve(train, penalty), test)
        return np.asarray(residuals[rows])


def _folds(rows: Array) -> Iterator[tuple[Array, Array]]:
    for test in np.array_split(np.random.default_rng(0).permutation(rows), _FOLDS):
        yield np.setdiff1d(rows, test), test


def fit(cases: Sequence[Observation]) -> Durations:
    """Fit a duration model to past cases. Raise InputError if there are too few."""
    if len(cases) < FEWEST:
        raise InputError(
            f"Only {len(cases)} cases have booked and actual minutes, of {FEWEST} needed."
        )
    return _fit(cases)


def _fit(cases: Sequence[Observation]) -> Durations:
    design, every = _Design(cases), np.arange(len(cases))
    sample = np.random.default_rng(0).permutation(every)[:_MOST_ROWS_TO_TUNE_ON]
    trials = {penalty: design.held_out(sample, penalty) for penalty in _PENALTIES}
    penalty = min(trials, key=lambda each: np.abs(trials[each]).mean())
    weights, errors = design.solve(every, penalty), np.abs(trials[penalty])
    size = (design.booked + design.target)[sample] - trials[penalty]
    centred = size - size.mean()
    power = float(np.clip(centred @ np.log(errors + 0.05) / (centred @ centred + 5), -1, 1))
    factors: dict[str, dict[str, float]] = {"procedures": {}, "parts": {}, "surgeons": {}}
    emergency = 1.0
    for (kind, name), column in design.labels.items():
        factor = min(max(round(math.exp(weights[column]), 4), 0.001), 1000)
        if kind == "emergency":
            emergency = factor
        else:
            factors[kind][name] = factor
    return Durations(
        round(TYPICAL * math.exp(weights[0]), 3),
        round(1 + float(weights[1]), 4),
        round(float(np.quantile(errors / np.exp(power * size), 0.8)) / Z80, 4),
        round(power, 4),
        emergency,
        **factors,
    )


def _errors(model: Durations, cases: Sequence[Observation]) -> list[tuple[float, float, bool]]:
    errors = []
    for booked, actual, procedure, surgeon, emergency in cases:
        median, spread = model.predict(booked, procedure, surgeon, emergency)
        covered = abs(math.log(actual / median)) <= Z80 * spread
        errors.append((abs(booked - actual), abs(median - actual), covered))
    return errors


def _accuracy(errors: list[tuple[float, float, bool]]) -> Accuracy:
    if not errors:
        raise InputError("No case to test on has both booked and actual minutes.")
    return Accuracy(len(errors), *np.mean(errors, axis=0).tolist())


def accuracy(model: Durations, cases: Sequence[Observation]) -> Accuracy:
    """How well a model predicts these cases, beside their booked minutes."""
    return _accuracy(_errors(model, cases))


def cross_validate(cases: Sequence[Observation]) -> Accuracy:
    """Each fifth is predicted by a model fitted and tuned on the rest alone."""
    errors = []
    for train, test in _folds(np.arange(len(cases))):
        errors += _errors(_fit([cases[k] for k in train]), [cases[k] for k in test])
    return _accuracy(errors)
