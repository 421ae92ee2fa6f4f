"""Fields are split as the hl7 library splits them."""

import itertools
import random

import hl7
import pytest

from ortui._domain.model.field_selectors import Place
from ortui._feed.hl7.message import Message


def by_library(message, place):
    try:
        return message.extract_field(place.segment, 1, place.field, 1, place.component, place.part)
    except IndexError:
        return ""


@pytest.mark.parametrize("marks", ["|^~\\&", "!*+\\$"])
def test_every_place_reads_as_it_does_in_the_library(marks):
    chance, letters = random.Random(1), "abc" + marks.replace("\\", "")
    for _ in range(150):
        header, booking = ("".join(chance.choices(letters, k=25)) for _ in range(2))
        text = f"MSH{marks}{marks[0]}{header}\rSCH{marks[0]}{booking}"
        ours, theirs = Message(text.encode(), "utf-8"), hl7.parse(text)
        for numbers in itertools.product(("MSH", "SCH"), range(3, 7), (1, 2, 3), (1, 2)):
            place = Place(*numbers)
            assert ours.segments(place.segment)[0].text(place) == by_library(theirs, place)
