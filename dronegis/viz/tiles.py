"""Online map tiles, which a user can ask for in place of the city's own base map."""

import html
import re
from dataclasses import dataclass
from typing import Self
from urllib.parse import urlsplit

import folium
import xyzservices

from dronegis.errors import InputError

_URL = re.compile(r"https?://(?:[^\s\"'`<>{}\\]|\{(?:[sxyzr]|-y)\})+")
_DEFAULT_MAX_ZOOM = 19
_NEEDS_REFERER = ".tile.openstreetmap.org"


@dataclass(frozen=True)
class Tiles:
    """A source of tiles.

    Attributes:
        url: The address of a tile, with the placeholders {z}, {x} and {y}.
        credit_html: The credit that the map must show. A user's text in it is escaped.
        max_zoom: The highest zoom level for which the server has tiles.
    """

    url: str
    credit_html: str
    max_zoom: int = _DEFAULT_MAX_ZOOM

    @classmethod
    def named(cls, source: str, credit: str | None = None) -> Self:
        """Find the tiles of "osm", of a provider that xyzservices knows, or of a URL with its placeholders.

        Args:
            source: The name or the URL.
            credit: The credit as plain text. The default is the provider's own, or the host name of the URL.

        Raises:
            InputError: If the name is unknown, the provider needs a key, or the URL is not one of tiles.
        """
        if "/" in source:
            host = _checked_host(source)
            return cls(source, _escaped(credit or f"Tiles: {host}"))
        try:
            provider = xyzservices.providers.query_name(
                "OpenStreetMap.Mapnik" if source.lower() in ("osm", "openstreetmap") else source
            )
        except ValueError:
            raise InputError(
                f"unknown tiles {source!r}; give osm, a provider such as OpenTopoMap, or a URL"
            ) from None
        if provider.requires_token():
            raise InputError(f"the tiles of {provider.name} need a key; give their URL with your key in it")
        credit_html = _escaped(credit) if credit else provider.html_attribution
        return cls(provider.build_url(), credit_html, provider.get("max_zoom", _DEFAULT_MAX_ZOOM))

    @property
    def needs_referer(self) -> bool:
        """Whether the server refuses requests that do not say from which page they come."""
        return f".{urlsplit(self.url).hostname}".endswith(_NEEDS_REFERER)

    def folium_layer(self) -> folium.TileLayer:
        """The layer for `draw_map`. Beyond `max_zoom`, it enlarges the last tiles."""
        return folium.TileLayer(
            self.url,
            attr=self.credit_html,
            max_zoom=_DEFAULT_MAX_ZOOM,
            max_native_zoom=self.max_zoom,
            needs_referer=self.needs_referer,
        )


def _checked_host(url: str) -> str:
    has_placeholders = "{z}" in url and "{x}" in url and ("{y}" in url or "{-y}" in url)
    try:
        host = urlsplit(url).hostname
    except ValueError:
        host = None
    if not (host and has_placeholders and _URL.fullmatch(url)):
        raise InputError(
            f"{url!r} is not a URL of tiles; it must look like https://tiles.example.org/{{z}}/{{x}}/{{y}}.png"
        )
    return host.removeprefix("{s}.")


def _escaped(text: str) -> str:
    """folium passes its options through Jinja, so braces are escaped too."""
    return html.escape(text).replace("{", "&#123;")
