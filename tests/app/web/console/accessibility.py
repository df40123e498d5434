"""Running axe-core on the page that a browser shows."""

from axe_playwright_python.sync_playwright import Axe


def violations(page):
    """Each element that breaks one of axe's default rules, which include contrast."""
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [
        f"{rule['id']} at {node['target']}: {node['failureSummary']}"
        for rule in found
        for node in rule["nodes"]
    ]
