"""An orbit is proved isolated among those with a nearby period only, and every statement must say so."""

import ddeproof
from ddeproof.api import result_from
from support.forgery import seal
from support.rotating_waves import wave_claim


def test_isolation_is_never_stated_without_the_nearby_period():
    """With a multiplier −1, orbits of twice the period may come arbitrarily near."""
    orbit = result_from(seal(wave_claim()), verify=True)
    for text in repr(orbit), ddeproof.report(orbit), ddeproof.report(orbit, format="markdown"):
        words = " ".join(text.split())
        assert words.count("isolated") == words.count("isolated among those with a nearby period") == 1
