"""One tab of Chromium or of Firefox, behind the same few methods."""

import base64
import subprocess
import time

LIVE = "document.readyState === 'complete' && !document.querySelector('.epi-figure:not(.epi-live)')"
# A real key moves the slider, since a browser restores only what a person changed.
KEYS = {"Home": "\ue011", "End": "\ue010", "Enter": "\ue007"}


class Tab:
    def wait(self, condition):
        for _ in range(1200):
            if self.ask(f"Boolean({condition})"):
                return
            time.sleep(0.05)
        raise AssertionError(f"Never true: {condition}")

    def settle(self):
        self.wait(LIVE)

    def text(self, selector):
        return self.ask(f"document.querySelector({selector!r}).innerText")

    def count(self, selector):
        return self.ask(f"document.querySelectorAll({selector!r}).length")

    def click(self, words, within="body"):
        """Click the first button or link with these words."""
        every = f"[...document.querySelectorAll({f'{within} :is(button, a)'!r})]"
        self.ask(f"{every}.find(each => each.textContent.trim() === {words!r}).click()")

    def printed(self):
        """The words on paper."""
        done = subprocess.run(["pdftotext", "-", "-"], input=self.pdf(), capture_output=True)
        return " ".join(done.stdout.decode().split())


class Chromium(Tab):
    def __init__(self, page):
        self.page, self.ask = page, page.evaluate

    def go(self, address):
        self.page.goto(address)
        self.settle()

    def back(self):
        self.page.go_back(wait_until="commit")
        self.settle()

    def reload(self):
        self.page.reload()
        self.settle()

    def press(self, selector, key):
        self.page.locator(selector).first.press(key)

    def type(self, selector, text):
        self.page.locator(selector).first.fill(text)

    def pdf(self):
        return self.page.pdf()


class Firefox(Tab):
    def __init__(self, driver):
        self.driver = driver

    def ask(self, expression):
        return self.driver.execute_script(f"return {expression}", sandbox=None)

    def go(self, address):
        self.driver.navigate(address)
        self.settle()

    def back(self):
        self.driver.go_back()
        self.settle()

    def reload(self):
        self.ask("(window.isOld = true, location.reload())")  # the driver's own forgets the forms
        self.wait("!window.isOld")
        self.settle()

    def press(self, selector, key):
        self.type(selector, KEYS[key])

    def type(self, selector, text):
        self.driver.find_element("css selector", selector).send_keys(text)

    def pdf(self):
        return base64.b64decode(self.driver._send_message("WebDriver:Print", {})["value"])
