"""What the user can say about how a BlueSky scenario is read."""

from pydantic import Field

from air_sat_core.common.settings import Settings


class BlueSky(Settings):
    """How a BlueSky scenario is read."""

    navdata: str = Field("", description="The folder of a navigation database. Default: BlueSky's, if it is installed")
    envelope: bool = Field(True, description="If false, no type limits its aircraft's speed, level or rate of climb")
    keep_out: str = Field(
        "", description="The areas that become geofences to stay out of: names with + between, or all"
    )
    keep_in: str = Field("", description="The same, of geofences to stay in")
