"""Which cell styles of an xlsx workbook show a date, and whether with a time of day."""

import re
from xml.etree import ElementTree
from zipfile import ZipFile

_STYLES = "xl/styles.xml"
_BUILT_IN = {"14": "m/d/yy", "15": "d-mmm-yy", "16": "d-mmm", "17": "mmm-yy", "22": "m/d/yy h:mm"}
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')


def date_styles(archive: ZipFile) -> dict[str, bool]:
    """Map the number of each date style to whether it also shows the time of day."""
    if _STYLES not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read(_STYLES))
    own = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    ids = (style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    codes = (_LITERALS.sub("", own.get(each, _BUILT_IN.get(each, ""))).lower() for each in ids)
    return {str(number): "h" in code for number, code in enumerate(codes) if re.search("[dy]", code)}
