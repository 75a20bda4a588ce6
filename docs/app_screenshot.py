"""Remake images/app.png: `python docs/app_screenshot.py`. It needs the extra `test`, and chromium."""

import io
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

command = [sys.executable, "-m", "weathergen", "app", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as driver:
    try:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 700})
        page.set_default_timeout(600_000)
        page.goto(server.stdout.readline().strip())
        page.get_by_text("Design rainfall from your rain record").wait_for()
        for button in ("Try the example", "Next: design rainfall", "Calculate"):
            page.get_by_role("button", name=button).click()
        page.get_by_alt_text("Depth-duration-frequency curves").hover()
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    finally:
        server.terminate()
# 256 colours keep the file small.
picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(Path(__file__).parent / "images/app.png", optimize=True)
