from riskuc.cli import progress
from riskuc.execution.context import Progress


def test_the_time_left_follows_the_recent_pace(monkeypatch):
    clock = iter([0, 1, 2, 10, 20, 30])
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    narrate = progress.ProgressText()
    lines = [narrate(Progress(stage="cases", done=done, total=60)) for done in (1, 50, 51, 52, 53)]
    assert lines[0] == "cases  1 of 60"
    assert lines[-1] == "cases  53 of 60  about 70 s left"


def test_a_search_shows_its_cost_bound_and_gap():
    step = Progress(stage="cuts", cost=16_547.0, lower_bound=16_500.0, gap=0.00284, cuts=38)
    assert progress.ProgressText()(step) == "cuts  cost 16,547  bound 16,500  gap 0.29%  38 cuts"
