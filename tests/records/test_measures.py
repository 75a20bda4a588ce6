"""What the headings of radiation, humidity and wind say."""

import pytest

from weathergen.records.measures import measure_of


@pytest.mark.parametrize(
    ("heading", "quantity", "value_of_one", "height"),
    [
        ("Solar Rad. (W/m²)", "radiation", 1, None),
        ("Radiación solar (MJ/m2/día)", "radiation", 11.574, None),
        ("Rayonnement global (J/cm²)", "radiation", 0.11574, None),
        ("Globalstrahlung [Wh/m2]", "radiation", 1 / 24, None),
        ("ALLSKY_SFC_SW_DWN kW-hr/m^2/day", "radiation", 41.667, None),
        ("Sol Rad (Ly/day)", "radiation", 0.48426, None),
        ("合計全天日射量(MJ/㎡)", "radiation", 11.574, None),
        ("Humidité relative moyenne (%)", "relative humidity", 1, None),
        ("relative_humidity (0-1)", "relative humidity", 100, None),
        ("rh_min_pct", "lowest humidity", 1, None),
        ("Presión de vapor (hPa)", "vapour pressure", 0.1, None),
        ("Dew Point (°F)", "dew point", -17.222, None),
        ("d2m K", "dew point", -272.15, None),
        ("wind_m_s", "wind", 1, None),
        ("Wind speed at 2 m height (m/s)", "wind", 1, 2),
        ("wind_speed_2m_mean (km/h)", "wind", 1 / 3.6, 2),
        ("Temperatura do ponto de orvalho (°C)", "dew point", 1, None),
        ("UMIDADE RELATIVA DO AR, HORARIA (%)", "relative humidity", 1, None),
        ("relative_humidity_2m_mean (%)", "relative humidity", 1, None),
        ("u2", "wind", 1, 2),
        ("wind (1/10 m/s)", "wind", 0.1, None),
        ("Wind run (km/day)", "wind", 1 / 86.4, None),
        ("wind_speed_10m_mean (km/h)", "wind", 1 / 3.6, 10),
        ("Vitesse moyenne du vent à 3 m (kt)", "wind", 0.51444, 3),
        ("Wind speed at 33 ft (mph)", "wind", 0.44704, 10.058),
        ("Средняя скорость ветра (m/s)", "wind", 1, None),
    ],
)
def test_a_heading_gives_its_quantity_unit_and_height(heading, quantity, value_of_one, height):
    measure = measure_of(heading)
    assert measure.quantity == quantity
    assert measure.converted(1.0, measure.unit) == pytest.approx(value_of_one, rel=1e-4)
    assert measure.height == (height and pytest.approx(height, rel=1e-4))


def test_other_quantities_and_unknown_units_give_nothing():
    others = (
        "Wind gust (km/h)|wind_speed_10m_max (km/h)|Wind direction|wind chill (C)|wind (Bft)|wind_speed_100m (m/s)"
        "|Net radiation (MJ/m2)|Rn (W/m2)|longwave radiation (W/m2)|diffuse_radiation (W/m2)|clear sky radiation"
        "|Sunshine (h)|solar (hours)|Soil humidity (%)|humedad del suelo (%)|RH 9am (%)|VPD (kPa)|Ea (mm)"
        "|vapour pressure deficit (kPa)|saturation vapour pressure (kPa)|dew point max (C)|Windsor|Radford"
        "|Radar|Rhin|dur (h)"
    )
    assert [heading for heading in others.split("|") if measure_of(heading)] == []
