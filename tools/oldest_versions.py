"""Print pip constraints that pin each dependency to the oldest version that we declare."""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    text = (Path(__file__).resolve().parent.parent / "pyproject.toml").read_text(encoding="utf-8")
    for requirement in tomllib.loads(text)["project"]["dependencies"]:
        print(requirement.replace(">=", "=="))
