"""`make ui`, in Chromium."""

import re
import shutil

import pytest

from support import MLP, TO_REGISTER, answers, background, free_port, make_project, run_stages, wait_until

pytestmark = pytest.mark.services
OFFLINE = [
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def test_open_a_study_compare_two_runs_and_reach_the_champion(tmp_path):
    from playwright.sync_api import expect, sync_playwright

    browser = shutil.which("chromium") or shutil.which("google-chrome")
    assert browser, "Chromium is not installed; .ci/run installs it"
    recipe = {
        "protocols": {"cross-subject": {"run_folds": 1}},
        "experiments": {"wide": MLP | {"network": {"kind": "mlp"}}},
    }
    run_stages(root := make_project(tmp_path, recipe=recipe), TO_REGISTER)
    address = f"http://127.0.0.1:{(port := free_port())}"
    expect.set_options(timeout=30_000)
    with background(root, "eegops", "ui", "--port", port), sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser, args=OFFLINE).new_page(
            viewport={"width": 2200, "height": 900}
        )
        wait_until(lambda: answers(f"{address}/health"))
        page.goto(address)
        page.get_by_role("link", name="toy", exact=True).click()
        for experiment in ("mlp", "wide"):
            name = page.get_by_role("link", name=f"{experiment}, cross-subject on toy (simulated)")
            assert name.evaluate("link => link.scrollWidth <= link.clientWidth && link.offsetWidth > 200")
            page.locator(".ag-row", has=name).locator(".ag-checkbox-input").click()
        for text in ("balanced_accuracy", "(simulated) toy", "toy.yaml"):
            expect(page.locator(".ag-root")).to_contain_text(text)

        page.get_by_role("button", name="Compare", exact=True).click()
        expect(page.get_by_text("Comparing 2 Runs")).to_be_visible()
        expect(page.get_by_role("row", name=re.compile("network.hidden"))).to_contain_text("40")

        page.go_back()
        with page.expect_popup() as opened:
            page.locator(".ag-root").get_by_role("link", name="toy-toy").click()
        expect(opened.value.get_by_text(re.compile(r"@\s*champion"))).to_be_visible()
