"""Names and counts in a sentence."""


def one_line(text: str) -> str:
    """Text without line breaks, or codes that a terminal or an XML reader would act on."""
    return "".join(sign if sign.isprintable() else " " for sign in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def quoted(text: object) -> str:
    """A user's text for a message: short, on one line, and with no control characters."""
    shown = one_line(str(text)[:61])
    return f'"{shown[:57]}..."' if len(shown) > 60 else f'"{shown}"'
