import pytest

from riskuc.errors import InputError
from riskuc.formats.native.adequacy import (
    read_daily_peaks,
    read_duration_curve,
    read_unit_states,
    read_wind_farms,
)

FARM = "name,turbine_mw,mean_kmh,"


def read(reader, tmp_path, text):
    (tmp_path / "table.csv").write_text(text)
    return reader(tmp_path / "table.csv")


@pytest.mark.parametrize("text", ["day,load_mw\n1,5\n2,7\n", "date,peak_mw\n2021-03-01,5\n2021-03-02,7\n"])
def test_daily_peaks(tmp_path, text):
    assert read(read_daily_peaks, tmp_path, text) == (5, 7)


def test_a_duration_curve_may_be_per_unit_and_rise(tmp_path):
    curve = read(read_duration_curve, tmp_path, "load_pu,time_fraction\n40%,100%\n1,0\n")
    assert curve.per_unit
    assert [(point.load_mw, point.time_fraction) for point in curve.from_peak] == [(1, 0), (0.4, 1)]


def test_a_farm_may_list_several_sites(tmp_path):
    (farm,) = read(read_wind_farms, tmp_path, FARM + "sd_kmh\nA,2,16 21,9 10\n").farms
    assert (farm.mean_kmh, farm.sd_kmh) == ((16, 21), (9, 10))


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_daily_peaks, "hour,load_mw\n1,5\n2,7\n", "not a day apart"),
        (read_daily_peaks, "date,load_mw\n2021-03-01,5\n2021-03-02,7\n2021-03-04,7\n", "row 4.*a gap"),
        (read_duration_curve, "load_mw,time_fraction\n9,0\n5,0.5\n6,0.7\n4,1\n", "row 4.*not monotone"),
        (read_duration_curve, "load_mw,time_fraction\n9,1\n5,0\n", "not monotone"),
        (read_duration_curve, "load_mw,load_pu,time_fraction\n9,1,0\n", "keep one"),
        (read_unit_states, "name,available_mw,probability\nA,5,0.5\nA,0,0.4\n", "'A' sum to 0.9"),
        (read_wind_farms, FARM + "sd_kmh\nA,2,16,0\n", "row 2.*column 'sd_kmh'"),
        (read_wind_farms, FARM + "sd_kmh\nA,2,16 21,9\n", "row 2.*each needs both"),
        (read_wind_farms, FARM + "sd_kmh,forced_outage_rate\nA,2,16,9,1.2\n", "column 'forced_outage_rate'"),
        (read_wind_farms, FARM + "sd_kmh,rated_kmh\nA,2,16,9,10\n", "row 2.*above the one before"),
        (read_wind_farms, FARM + "sd_kmh,distribution\nA,2,16,9,Rayleigh\n", "leave sd_kmh blank"),
        (read_wind_farms, FARM + "sd_kmh\nA,2,16,9\nA,2,16,9\n", "'A' stands 2 times"),
    ],
)
def test_faults_name_their_place(tmp_path, reader, text, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read(reader, tmp_path, text)
