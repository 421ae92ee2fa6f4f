"""A period in which a patient is not ready, with its reason."""

from typing import NamedTuple


class Block(NamedTuple):
    since: int
    reason: str
    until: int | None = None
    """None until the patient is reported ready."""
    timed: bool = False
    """Its end was given from the outset, so the case kept its place in the schedule."""

    def holds_at(self, minute: int) -> bool:
        return self.since <= minute and (self.until is None or minute < self.until)


def lifted(blocks: tuple[Block, ...], at: int) -> tuple[Block, ...]:
    """These blocks, with any that holds at this minute ending there."""
    return tuple(block._replace(until=at) if block.holds_at(at) else block for block in blocks)


def blocks_known_at(blocks: tuple[Block, ...], now: int) -> tuple[Block, ...]:
    """Without those still to come, or an end that nobody could know of yet."""
    return tuple(
        block._replace(until=None) if block.holds_at(now) and not block.timed else block
        for block in blocks
        if block.since <= now
    )
