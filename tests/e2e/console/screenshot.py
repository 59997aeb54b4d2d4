"""Remakes the README's picture, of a simulated clinic: `python -m tests.e2e.console.screenshot`."""

from pathlib import Path

from tests.e2e.console.browsing import chromium, new_page
from tests.e2e.console.clinic import ZONE, served_clinic

PICTURE = Path(__file__).parents[3] / "docs/images/console.png"


def main():
    with served_clinic(others=40, org_id="lakeside", workspace_id="clinic") as clinic, chromium() as browser:
        page = new_page(
            browser, viewport={"width": 1320, "height": 922}, device_scale_factor=1.5, timezone_id=ZONE
        )
        clinic.sign_in(page)
        page.screenshot(path=PICTURE, animations="disabled")


if __name__ == "__main__":
    main()
