"""Fetch a publisher's full file, once, into a cache."""

from __future__ import annotations

import hashlib
import io
import os
from pathlib import Path
from typing import Any

from ..checks.quantities import unknown
from . import limits
from .messages import ReadError
from .series import read

SOURCES = {
    "jhu": "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/csse_covid_19_data/"
    "csse_covid_19_time_series/time_series_covid19_deaths_global.csv",
    "owid": "https://catalog.ourworldindata.org/garden/covid/latest/compact/compact.csv",
    "who": "https://srhdpeuwpubsa.blob.core.windows.net/whdh/COVID/WHO-COVID-19-global-data.csv",
}


class DownloadError(OSError):
    """A download failed. The cache is as it was."""


class _Draft(io.BufferedWriter):
    """A file that a download cannot fill beyond what the reader takes."""

    def write(self, block: Any, /) -> int:
        limits.check_bytes(self.tell() + len(block))
        return super().write(block)


def _cause(error: Exception) -> str:
    import requests

    if isinstance(error, limits.TooLarge):
        return f"the reply is over the limit of {limits.MAX_BYTES / 1e6:g} MB"
    if isinstance(error, ReadError):
        cause = str(error).splitlines()[0].partition(". ")[2]
        return f"the reply is not the publisher's table. {cause[:-1]}"
    if "timed out" in str(error):
        return "there was no reply within the time-out"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer broke off"
    return "there is no connection" if isinstance(error, requests.ConnectionError) else str(error)


def download(
    source: str,
    *,
    cache: str | os.PathLike[str] | None = None,
    refresh: bool = False,
    timeout: float = 30,
    url: str | None = None,
    progress: bool = True,
) -> Path:
    """The path of the full file from "jhu", "owid" or "who", fetched unless it is in the cache.

    `cache` defaults to `$EPIMODEL_CACHE`, or else to your system's cache folder. `refresh` fetches
    again, `timeout` is the seconds of silence to allow, and `url` is for a file that has moved.
    Each address has its own place in the cache. The WHO's file has a row a week.
    """
    import pooch

    if (key := str(source).lower()) not in SOURCES:
        raise ValueError(unknown("source", source, SOURCES))
    if not 0 < timeout < 1e6:
        raise ValueError(
            f"timeout = {timeout!r} is out of range: give a number of seconds above 0."
        )
    folder = cache or os.environ.get("EPIMODEL_CACHE") or pooch.os_cache("epimodel")
    url = url or SOURCES[key]
    mark = "" if url == SOURCES[key] else f"-{hashlib.sha256(url.encode()).hexdigest()[:8]}"
    path = Path(folder).expanduser() / f"{key}{mark}.csv"
    if path.is_file() and not refresh:
        return path

    draft = path.with_suffix(f".{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        fetch = pooch.HTTPDownloader(progressbar=progress, timeout=timeout, chunk_size=1 << 16)
        with _Draft(io.FileIO(draft, "w")) as file:
            fetch(url, file, None)
        read(draft, "US")  # an error page must not reach the cache
        draft.replace(path)
    except (OSError, ReadError) as error:
        raise DownloadError(
            f"Could not download {url}: {_cause(error)}. You can get that file in a browser or on "
            f"another machine, and save it as {path}"
        ) from error
    finally:
        if draft.is_file():
            draft.unlink()
    return path
