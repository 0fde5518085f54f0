"""Notes by their codes, which no rewording or translation changes."""


def noted(*results):
    """Of results with `notes`, or of notes themselves."""
    return {note.code: note for x in results for note in getattr(x, "notes", x)}


def warned(*results):
    return {code: note for code, note in noted(*results).items() if note.is_warning}
