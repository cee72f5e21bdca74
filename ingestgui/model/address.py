"""Where a source is: a URL or a path, and never a password."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from ingestgui.model.errors import InputError
from ingestgui.model.text import say

TLS_MODES = ("prefer", "require", "verify-ca", "verify-full", "disable")
FILE_OPTIONS = ("sslrootcert", "sslcert", "sslkey")
FOLDER_OPTIONS = ("config_dir", "wallet", "client_dir", "lob_dir")
_PATH_SCHEMES = ("sqlite", "access", "siard", "noark4", "files", "package")
_PASSWORD_OPTIONS = ("password", "passwd", "pwd")
_SECRET = re.compile(r"passw|pwd|secret|token", re.IGNORECASE)
_SYNONYMS = {
    "ssl_ca": "sslrootcert",
    "ssl_cert": "sslcert",
    "ssl_key": "sslkey",
    "unix_socket": "socket",
    "host": "socket",
}
_SCHEME = re.compile(r"([a-z]\w+)(?:\+(\w+))?://", re.IGNORECASE)


@dataclass(frozen=True)
class Address:
    scheme: str = ""
    """Empty for a plain path."""
    path: str = ""
    host: str = ""
    port: int | None = None
    user: str = ""
    database: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    driver: str = field(default="", compare=False)
    """What follows the + in the scheme. Only a source that is left to SQLAlchemy heeds it."""

    @property
    def timeout(self) -> int:
        return int(self.options.get("connect_timeout", 10))

    @property
    def tls_mode(self) -> str:
        return self.options.get("sslmode", "verify-full" if "sslrootcert" in self.options else "prefer")

    def __str__(self) -> str:
        query = "?" + urlencode(self.options, safe="/,", quote_via=quote) if self.options else ""
        if self.path:
            return f"{self.scheme}:///{self.path}{query}" if self.scheme else self.path
        user = quote(self.user, safe="") + "@" if self.user else ""
        host = f"[{self.host}]" if ":" in self.host else self.host
        port = f":{self.port}" if self.port else ""
        scheme = "+".join(filter(None, (self.scheme, self.driver)))
        return f"{scheme}://{user}{host}{port}/{quote(self.database, safe='/')}{query}"


def parse_address(text: str) -> tuple[Address, str | None]:
    """The address and, apart from it, any password that was typed into it. No error repeats the text."""
    if not text.strip() or "\0" in text:
        raise InputError(say("Name a source: a database URL or the path of a file."))
    found = _SCHEME.match(text)
    if not found:
        if re.search(r":[^\\/]*@", text):
            raise _malformed()
        return Address(path=text), None
    scheme = found[1].lower()
    if scheme in _PATH_SCHEMES:
        if text[found.end() :][:1] != "/" or not text[found.end() + 1 :]:
            raise InputError(say("Write this source as {scheme}:///name, or simply as its path.", scheme=scheme))
        path = text[found.end() + 1 :]
        if scheme in ("siard", "noark4") and (parted := re.fullmatch(r"(.+)\?(\w+=[^?]*)", path)):
            return Address(scheme, parted[1], options=dict(parse_qsl(parted[2].replace("+", "%2B")))), None
        return Address(scheme, path), None
    try:
        parts = urlsplit(f"//{text[found.end() :]}")
        port = parts.port
    except ValueError:
        raise _malformed() from None
    query = parse_qsl(parts.query.replace("+", "%2B"), keep_blank_values=True)
    if (
        parts.fragment
        or "@" in parts.path
        or re.search(r"(?i)(pwd|password)\s*=", parts.path)
        or any("@" in key for key, _ in query)
    ):
        raise _malformed()
    synonyms = _SYNONYMS if scheme in ("mysql", "mariadb", "postgresql", "postgres") else {}
    options = {synonyms.get(key, key): value for key, value in query}
    password = None if parts.password is None else unquote(parts.password)
    for key in [key for key in options if key.lower() in _PASSWORD_OPTIONS]:
        password = options.pop(key)
    if synonyms and options.get("charset", "").lower() in ("utf8", "utf8mb4"):
        del options["charset"]
    if any(_SECRET.search(key) or re.search(r"(?i)(pwd|password)\s*=", value) for key, value in options.items()):
        raise InputError(say("An option in the source URL holds a secret, which would be recorded. Remove it."))
    if not re.fullmatch(r"[1-9]\d{0,3}", options.get("connect_timeout", "10")):
        raise InputError(say("connect_timeout must be a whole number of seconds."))
    user, database = unquote(parts.username or ""), unquote(parts.path[1:])
    return Address(scheme, "", parts.hostname or "", port, user, database, options, found[2] or ""), password


def _malformed() -> InputError:
    return InputError(
        say("The source is not a valid URL. Write it like mysql://user@host:3306/database, without the password.")
    )
