"""Why a flight got its disposition: its other choices, with every other flight left as planned."""
