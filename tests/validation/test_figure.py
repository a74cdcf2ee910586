import json

import pytest

from riskuc.system.estimate import Estimate
from riskuc.validation.figure import Excuse, Figure, Source

SOURCE = Source("A source")
LOSSES = Excuse("Losses are left out.", ratio=(0.8, 0.9))


@pytest.mark.parametrize(
    ("published", "digit", "ours", "verdict"),
    [
        (1.23, 0.01, 1.226, "reproduced"),
        (1.23, 0.01, 1.239, "reproduced"),
        (1.23, 0.01, 1.241, "failed"),
        (1.23, 0.01, 1.219, "failed"),
        (1.23, 0.01, None, "failed"),
        # With so few digits, only rounding counts.
        (0.02, 0.01, 0.024, "reproduced"),
        (0.02, 0.01, 0.026, "failed"),
        (0.0, 0.01, 0.006, "failed"),
        (13, 0, 13, "reproduced"),
        (13, 0, 14, "failed"),
    ],
)
def test_a_printed_figure_is_held_to_its_digits(published, digit, ours, verdict):
    assert SOURCE.printed("T", "case", published, ours, digit).verdict == verdict


@pytest.mark.parametrize(
    ("ours", "stderr", "its_stderr", "verdict"),
    [
        (109, 3.3, 0, "reproduced"),
        (110, 3.3, 0, "failed"),
        (102, 0.5, 0, "failed"),
        (102, 0.5, 0.5, "reproduced"),
        # Even a perfect hit shows too little if either error is wide.
        (100, 3.4, 0, "inconclusive"),
        (100, 1, 3.3, "inconclusive"),
        (125, 10, 0, "inconclusive"),
        (135, 10, 0, "failed"),
    ],
)
def test_a_sampled_figure_is_held_to_an_error_of_at_most_a_tenth(ours, stderr, its_stderr, verdict):
    estimate = Estimate(mean=ours, stderr=stderr)
    assert SOURCE.sampled("T", "case", 100, estimate, its_stderr).verdict == verdict


@pytest.mark.parametrize(("upper_bound", "verdict"), [(200, "inconclusive"), (50, "failed")])
def test_what_was_never_seen_is_judged_by_its_bound(upper_bound, verdict):
    unseen = Estimate(mean=0, stderr=None, upper_bound=upper_bound)
    assert SOURCE.sampled("T", "case", 100, unseen).verdict == verdict


@pytest.mark.parametrize(
    ("excuse", "covered", "beyond"),
    [
        (LOSSES, [80, 90], [79, 91, 115, None]),
        (Excuse("A slip.", within=5), [95, 105], [94, 106]),
        (Excuse("A misprint.", span=(0, 1)), [0, 1], [-1, 2]),
    ],
)
def test_an_excuse_holds_only_within_its_bounds(excuse, covered, beyond):
    def verdicts(values):
        return {SOURCE.printed("T", "case", 100, ours, 0.1, excuse).verdict for ours in values}

    assert (verdicts([100]), verdicts(covered), verdicts(beyond)) == (
        {"reproduced"},
        {"not reproduced"},
        {"failed"},
    )


@pytest.mark.parametrize(("ours", "verdict"), [(78, "not reproduced"), (76, "failed")])
def test_our_sampling_error_widens_an_excuse(ours, verdict):
    figure = SOURCE.sampled("T", "case", 100, Estimate(mean=ours, stderr=1), excuse=LOSSES)
    assert (figure.verdict, figure.excused_from, figure.excused_to) == (verdict, 80, 90)


def test_a_stored_figure_keeps_its_verdict():
    stored = {
        "source": "S",
        "table": "T",
        "case": "c",
        "published": 1,
        "ours": 2,
        "tolerance": 3,
        "stderr": 1,
    }
    figure = Figure.model_validate_json(json.dumps(stored | {"excuse": "", "verdict": "reproduced"}))
    assert (figure.verdict, figure.kind) == ("reproduced", None)
