from riskuc.batches.results import BatchResult, MemberRow
from riskuc.report.pages.batch import content
from riskuc.report.render.html import render_report


def batch(*members):
    return BatchResult(done=len(members), failed=0, not_run=0, reused=0, members=members)


def member(name, varied, **figures):
    return MemberRow(name=name, scenario="day", state="done", varied=varied, figures=figures)


def charts(result):
    return next(s.blocks for s in content(result).sections if s.title.startswith("Comparison"))


def test_the_setting_with_most_values_is_the_axis_and_the_others_make_series():
    rows = [
        member(f"{method} {load}", {"method": method, "load": load}, cost=load * price)
        for method, price in (("optimal", 2), ("n-1", 3))
        for load in (30.0, 10.0, 20.0)
    ]
    (chart,) = charts(batch(*rows))
    assert chart.x_title == "load"
    assert [(trace["name"], trace["x"], trace["y"]) for trace in chart.traces] == [
        ("method=optimal", [10, 20, 30], [20, 40, 60]),
        ("method=n-1", [10, 20, 30], [30, 60, 90]),
    ]


def test_plain_scenarios_stand_by_name_and_estimates_keep_their_errors():
    result = batch(member("<b>a</b>", {}, plc=0.1, plc_stderr=0.01), member("b", {}, plc=0, plc_stderr=0.02))
    (chart,) = charts(result)
    assert chart.traces[0]["error_y"] == {"array": [0.01, 0.02]}
    assert not chart.log_y
    assert "LOLP" in chart.title and "plc" not in repr(content(result)).lower()
    assert "<b>a</b>" not in render_report(result)
