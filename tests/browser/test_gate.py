"""The gate posts to Dash's callback in Dash's private format. This fails if a release of Dash changes that."""

from tests.browser.driving import slider, visit

UPDATE = "**/_dash-update-component*"


def test_the_gate_asks_as_dash_does_and_gets_the_same_answer(page, server):
    visit(page, server, "model=fear")
    with page.expect_response(UPDATE) as ours:
        slider(page, "f").press("ArrowRight")
    sent = ours.value.request.post_data_json
    with page.expect_response(lambda reply: "changedPropIds" in (reply.request.post_data or "")) as dashs:
        page.evaluate("(data) => dash_clientside.set_props('request', { data })", sent["inputs"][0]["value"])
    theirs = dashs.value.request.post_data_json
    assert dashs.value.url.partition("?")[0] == ours.value.url
    assert sent == {key: theirs[key] for key in sent}
    assert set(theirs) - set(sent) == {"changedPropIds", "parsedChangedPropsIds"}  # Only for `dash.ctx`.
    assert ours.value.json() == dashs.value.json()
    stored = page.wait_for_function("() => dash_component_api.getLayout('frame').props.data").json_value()
    assert stored == ours.value.json()["response"]["frame"]["data"]
