"""What goes wrong with navigation data and with route strings."""

DOWNLOAD_PAGE = "https://www.faa.gov/air_traffic/flight_info/aeronav/aero_data/NASR_Subscription/"


class NavdataError(Exception):
    """The navigation data cannot be used.

    It is raised with the cause. `str(error)` gives that and what to do, in whole sentences.
    """

    def __str__(self) -> str:
        return (
            f"{self.args[0]}. Download the FAA's 28-day NASR subscription in CSV format from "
            f"{DOWNLOAD_PAGE} and name the zip, or the folder that it is unpacked in, with "
            "AFP_NAVDATA or --navdata."
        )


class RouteError(ValueError):
    """A route string cannot be read.

    `str(error)` is a clause with no capital or full stop, to follow the name of a flight.
    """
