"""The file name, and so the address, of each ward's page."""

import hashlib
import re
import unicodedata

from ortui._domain.model.names import name_key

INDEX = "index.html"
_LONGEST = 40


def page_name(ward: str) -> str:
    """Such as "ward-4east.html". It depends on nothing but the name, less capitals and spaces.

    Any name that is not a few plain letters and digits gets a hash too, so no two wards share one.
    """
    key = name_key(ward)
    letters = re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", key))[:_LONGEST]
    if letters == key:
        return f"ward-{letters}.html"
    digest = hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()[:12]
    return f"ward-{letters}-{digest}.html"


def ward_key(ward: str) -> str:
    """The same for "4 East" and "Ward 4 East", though each keeps its own address."""
    key = name_key(ward)
    return key.removeprefix("ward") or key
