from riskuc.validation.adequacy import figures


def test_all_is_reproduced_but_the_printed_loles_and_two_state_counts():
    found = list(figures(long=False))
    assert [figure for figure in found if figure.verdict == "failed"] == []
    excused = [figure.case.split(": ")[1] for figure in found if figure.verdict == "not reproduced"]
    assert (excused.count("lole_days"), excused.count("states"), len(found) - len(excused)) == (72, 2, 400)
