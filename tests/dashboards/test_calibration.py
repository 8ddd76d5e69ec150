import pytest


def number(text):
    return float(text.split()[0])


def test_the_fit_of_the_sample_carries_over_to_scheduling(visit):
    page = visit("calibration")
    # The sample was computed from these constants, with noise.
    constants = [number(page.figures[name]) for name in ("Idle", "Time constant", "Per watt")]
    assert constants == pytest.approx([28, 45, 0.25], rel=0.02)
    page.click("Use for scheduling").go("heat")
    assert "press **Schedule**" in page.markdown
    assert "No answer" not in page.markdown
    labels = "Idle temperature", "Time constant", "Degrees per watt"
    carried = [float(page.widget(label, "text_input").value) for label in labels]
    assert carried == pytest.approx(constants, rel=0.01)
    page.set("temperature limit", "95").click("Schedule")
    # Nothing is that hot, so it is the sum of the shortest durations.
    assert page.figures["Makespan"] == "83 minutes"
    assert "is calibrated" in page.text
    assert "idle power of 0 W is assumed" in page.text
    assert "calibrated" not in page.set("Time constant", "").text


def test_an_uploaded_log_is_fitted_on_the_chosen_columns(visit):
    curve = [40] * 10 + [70 - 30 * 0.5 ** (second / 7) for second in range(60)]
    log = "time,gpu,cpu\n" + "".join(f"{at},{gpu:.2f},50\n" for at, gpu in enumerate(curve))
    page = visit("calibration").upload(log).click("Fit")
    assert "unclear which column holds the temperature" in page.text
    page.set("Temperature column", "gpu").click("Fit")
    assert (page.figures["Idle"], page.figures["Loaded"]) == ("40.0 °C", "70.0 °C")
    assert page.widget("Power", "text_input").value == ""  # The sample's is not this machine's.
    page.go("heat").set("Degrees per watt", "9").go("calibration")
    page.click("Use for scheduling").go("heat")
    assert page.widget("Degrees per watt", "text_input").value == ""
    assert "your jobs need a column **heat**" in page.markdown


def test_the_figures_are_all_of_the_one_model_that_is_drawn(visit):
    curve = [40] * 20 + [70 - 15 * 0.5 ** (second / 20) for second in range(150)]
    log = "time,temperature\n" + "".join(f"{at},{each:.2f}\n" for at, each in enumerate(curve))
    figures = visit("calibration").upload(log).click("Fit").figures
    assert "Instant" in figures
    assert "Loaded" not in figures
