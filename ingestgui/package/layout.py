"""The names of a package's files."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from ingestgui.model.documentation import Attachment

FORMAT_VERSION = 1

DECLARATION = "bagit.txt"
BAG_INFO = "bag-info.txt"
PROTOCOL = "protocol.xml"
SCHEMA = "protocol.xsd"
REPORT = "report.html"
RECEIPT = "receipt.html"
INCOMPLETE = "INCOMPLETE.txt"
PAYLOAD = "data/"
README = "data/README.txt"
JOB = "data/job.toml"
DATAPACKAGE = "data/datapackage.json"
DEFINITIONS = "data/schema/"
FILES = "data/files/"
FILE_LIST = "data/descriptions/files.csv"
LOBS = "data/lobs/"
STAR = "data/star/"
STAR_PAGE = "documentation/data-model/star-model.html"
DOCUMENTATION = "documentation/"
DIAGRAM = "documentation/data-model/diagram.svg"
ACCOUNT = "documentation/account/account.html"
SIGNATURES = "documentation/signatures"
ROW_CHECKSUM = "checksum"
"""The last column of a table's row checksums."""

_LONGEST = 60
_RESERVED = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ß": "ss"})


def manifest(algorithm: str) -> str:
    return f"manifest-{algorithm}.txt"


def tag_manifest(algorithm: str) -> str:
    return f"tagmanifest-{algorithm}.txt"


def table_path(stem: str) -> str:
    return f"data/tables/{stem}.csv"


def row_checksums_path(stem: str) -> str:
    return f"{table_path(stem)}.checksums"


def state_path(stem: str) -> str:
    return f"data/increment/{stem}.state.csv"


def gone_path(stem: str) -> str:
    return f"data/increment/{stem}.gone.csv"


def description_path(stem: str, part: str) -> str:
    return f"data/descriptions/{stem}.{part}.csv"


def file_stems(names: Sequence[str]) -> list[str]:
    """For each name, one that is safe on Windows, macOS and Linux and differs from the others in more than case."""
    plain = [plain_name(name) for name in names]
    times = Counter(stem.lower() for stem in plain)
    kept = [stem == name and times[stem.lower()] == 1 for stem, name in zip(plain, names, strict=True)]
    taken = {stem.lower() for stem, keep in zip(plain, kept, strict=True) if keep}
    stems = []
    for name, stem, keep in zip(names, plain, kept, strict=True):
        unique, salt = stem, name
        while not keep and (unique == stem or unique.lower() in taken):
            salt = hashlib.sha256(salt.encode(errors="surrogatepass")).hexdigest()
            unique = f"{stem}-{salt[:6]}"
        taken.add(unique.lower())
        stems.append(unique)
    return stems


def attachment_paths(attachments: Sequence[Attachment], taken: Iterable[str] = ()) -> list[str]:
    """Safe names in their categories' folders, which differ from each other and from `taken` in more than case."""
    used = {path.lower() for path in (DIAGRAM, ACCOUNT, STAR_PAGE, *taken)}
    paths = []
    for attachment in attachments:
        name = PurePath(attachment.path)
        extension = name.suffix if re.fullmatch(r"\.[A-Za-z0-9]{1,10}", name.suffix) else ""
        stem = f"{DOCUMENTATION}{attachment.category}/{plain_name(name.name.removesuffix(extension), 'file')}"
        path, number = stem + extension, 1
        while path.lower() in used:
            number += 1
            path = f"{stem}-{number}{extension}"
        used.add(path.lower())
        paths.append(path)
    return paths


def is_attachment(path: str) -> bool:
    return path.startswith(DOCUMENTATION) and is_safe(path)


def plain_name(name: str, fallback: str = "table") -> str:
    letters = unicodedata.normalize("NFKD", name.translate(_SPELLED_OUT)).encode("ascii", "ignore").decode()
    stem = re.sub(r"\.{2,}|[^A-Za-z0-9_.-]+", "_", letters)[:_LONGEST].strip(".-") or fallback
    return f"_{stem}" if _RESERVED.fullmatch(stem.partition(".")[0]) else stem


def is_safe(path: str) -> bool:
    """Whether a path from a package's own files stays inside the package, on every operating system."""
    parts = path.split("/")
    return not re.search(r"[\\:\x00-\x1f]", path) and all(part.strip(". ") for part in parts)
