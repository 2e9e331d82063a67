"""The parameters of the `scope` node."""

from typing import Annotated

from pydantic import Field

from air_sat_core.common.settings import Settings

Port = Annotated[int, Field(ge=0, le=65_535, description="Of the web view, on 127.0.0.1. 0: the first free from 8470")]


class ScopeOptions(Settings):
    port: Port = 0
    open_browser: bool = Field(False, description="Open the page in the default browser")
