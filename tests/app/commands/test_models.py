import json

PAPERS = ["double-allee", "fear", "discrete-leslie-gower", "fractional-allee", "two-prey-harvest"]


def test_the_table_and_the_json_list_the_same_models(ecophase):
    listed = [line.split()[0] for line in ecophase("models").stdout.splitlines()[2:]]
    assert set(PAPERS) <= set(listed)
    assert [model["id"] for model in json.loads(ecophase("models", "--json").stdout)["models"]] == listed


def test_one_model_shows_what_can_be_set(ecophase):
    shown = ecophase("models", "fear").stdout
    assert "fear level" in shown and "brink" in shown and "f=0.7841" in shown
    record = json.loads(ecophase("models", "fear", "--json").stdout)
    assert (record["kind"], record["variables"], record["parameters"]["f"]) == ("flow", ["x", "y"], 0.1)


def test_the_main_models_come_first_and_each_group_stays_together(ecophase):
    rows = [line.split()[:2] for line in ecophase("models").stdout.splitlines()[2:]]
    assert [name for name, _ in rows[:5]] == PAPERS
    groups = [group for _, group in rows]
    assert groups == sorted(groups, key=["main", "stepping-stone", "classic"].index)
