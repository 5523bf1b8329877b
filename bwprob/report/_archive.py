"""Excel's and Word's files are archives. Without dates, the same call gives the same bytes."""

import io
import zipfile

EPOCH = (1980, 1, 1, 0, 0, 0)


def undated(draft: io.BytesIO) -> bytes:
    final = io.BytesIO()
    with zipfile.ZipFile(draft) as parts, zipfile.ZipFile(final, "w") as archive:
        for name in parts.namelist():
            archive.writestr(zipfile.ZipInfo(name, EPOCH), parts.read(name), zipfile.ZIP_DEFLATED)
    return final.getvalue()
