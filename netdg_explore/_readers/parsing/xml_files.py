"""XML, with no entity ever expanded."""

import re
from pathlib import Path
from xml.etree import ElementTree


def root_of(content: str, path: Path) -> ElementTree.Element:
    if "<!ENTITY" in content:
        raise ValueError(f"{path} defines XML entities, which its format never needs. Remove them.")
    try:
        return ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", content))
    except ElementTree.ParseError as error:
        raise ValueError(f"{path} is not valid XML: {error}. Save it again.") from None
