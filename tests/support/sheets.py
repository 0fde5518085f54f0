"""A small made-up station sheet, and ways to write sheets as files."""

import zipfile

CLEAN = """\
station,date,time,latitude,longitude,depth,temperature,effort,I,II,III
E1,2019-08-03,02:30,-18.5,-70.85,1250.5,16.2,0.05,1000,204,0
E2,2019-08-04,14:05,-18.75,-71.125,2300,16.85,0.048,0,0,0
Ñ3,2019-08-15,23:55,-19,-71.4,80,,0.05,3,4,5
E4,2019-08-16,00:00,-19.25,-70.9,400,15.9,0.045,0,7,0
"""
CLEAN_LONLAT = [[-70.85, -18.5], [-71.125, -18.75], [-71.4, -19], [-70.9, -19.25]]


def text_file(folder, text, encoding="utf-8", name="estación 1.csv"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def zip_file(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def said(result, *, warnings=False):
    """A result's notes, or only its warnings, as one text."""
    return "\n".join(note.text for note in result.notes if note.is_warning or not warnings)
