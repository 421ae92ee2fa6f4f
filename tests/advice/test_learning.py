import random

import pytest

from ortui._advice.forecast import fit_durations
from ortui._domain.model.duration_model import Observation
from ortui._storage.durations_file import Learnt, dump_learnt, read_learnt


def synthetic_cases(count, seed):
    draw, factors = random.Random(seed), {"quick": 0.6, "slow": 1.5}
    for name in draw.choices(list(factors), k=count):
        booked = draw.choice((45, 90, 180))
        yield Observation(booked, booked * factors[name] * draw.lognormvariate(0, 0.2), name, "S")


def test_learning_recovers_known_factors_and_survives_its_file(tmp_path):
    model = fit_durations.fit(list(synthetic_cases(600, 1)))
    assert model.predict(90, "Slow", "S", False) == pytest.approx((135, 0.2), rel=0.08)
    found = fit_durations.accuracy(model, list(synthetic_cases(2000, 2)))
    assert found.mae_model < found.mae_booked / 2 and 0.76 < found.coverage_80 < 0.84
    path = tmp_path / "durations.toml"
    path.write_text(dump_learnt(Learnt(model), 600, path.name))
    assert read_learnt(path) == Learnt(model)


def test_real_durations_are_predicted_better_than_booked(shared, cli):
    found = cli("learn", shared / "logs" / "thorax_durations.csv", "--json").json
    assert found["mae_model"] <= 0.88 * found["mae_booked"] and 0.76 <= found["coverage_80"] <= 0.84
