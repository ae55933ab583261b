"""Put the welcome page in the wheel, beside the rest of the course.

Hatchling's ``sources`` moves only folders, and its ``force-include`` setting would also copy the
page into an editable install.
"""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class WelcomePage(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version != "editable":
            build_data["force_include"]["welcome.ipynb"] = "mrcourse/_content/welcome.ipynb"
