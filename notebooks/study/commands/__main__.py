"""`python -m study.commands TARGET [NAME ...]`, which is what make runs.

Settings come from the environment. The names are those that the user typed, so that a misspelt
one can be refused.
"""

import importlib
import os
import sys

from study.files import UsageError

MODULES = {"claims": "reproduce", "seeds": "reproduce", "compare": "reproduce", "html": "site"}


def main(target: str, *typed: str) -> None:
    module = importlib.import_module(f"study.commands.{MODULES.get(target, target)}")
    os.environ["FFM_TYPED"] = " ".join(typed)
    try:
        getattr(module, target)()
    except (UsageError, OSError) as error:
        sys.exit(f"{target}: {error}")
    except KeyboardInterrupt:
        sys.exit(f"{target}: interrupted. The same command goes on from any runs that it has kept.")


if __name__ == "__main__":
    main(*sys.argv[1:])
