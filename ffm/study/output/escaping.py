"""Text that stays text in Markdown."""

import re

MARKUP = re.compile(r"[\\`*<|$&~]|\](?=[(\[])|(?<![^\W_])_|_(?![^\W_])")


def escape(text: str) -> str:
    """Markdown that shows `text` as it is."""
    text = " ".join(text.split())
    # Entities, because a notebook's MathJax would read some backslash escapes as maths.
    return MARKUP.sub(lambda match: f"&#{ord(match[0])};", text)
